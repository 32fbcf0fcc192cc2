"""The designs that a grid or a space describes: counted, listed, or offered to a search."""

import json
import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from nextrep.errors import invalid
from nextrep.phrases import glimpse, listed
from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.specs.axes import Axis, Range, parse_axis
from nextrep.specs.designs import MAX_DESIGNS, MAX_NAME_LENGTH, Candidate, label, refuse_repeats
from nextrep.specs.where import Condition, parse_conditions

MAX_PARAMS = 32
#: A space of at most this many designs is listed, and a larger one is searched.
MOST_LISTED = 1_000

# The conditions are tried on every combination of their params if those are no more than this,
# and the terms evaluated in all no more than that. Otherwise they are tried on random draws.
_MOST_COMBINATIONS, _MOST_TERMS_EVALUATED = 4_000_000, 100_000_000
_DRAWS, _DRAWS_AT_ONCE, _FEWEST_HITS = 400_000, 50_000, 20


class _Block(NamedTuple):
    """Params that conditions tie together, and the places at which they meet those conditions.

    Attributes:
        allowed: A row for each such combination, or for a random sample of them.
        size: How many there are: estimated if not `is_whole`, and infinite if one is continuous.
    """

    params: list[str]
    allowed: Floats
    size: float
    is_whole: bool


class Space:
    """Params with their axes, and the conditions that a design must meet.

    It is also the `Domain` of a search, whose points have a place for each param that varies.
    """

    def __init__(self, field: str, params: Mapping[str, Any], where: Sequence[str]) -> None:
        if not 1 <= len(params) <= MAX_PARAMS:
            raise invalid(field, f"has {len(params):,} params, but needs 1 to {MAX_PARAMS}")
        self._field = field
        self.axes: dict[str, Axis] = {
            name: parse_axis(f"{field}.{name}", given, may_sort=field == "space")
            for name, given in params.items()
        }
        self.varying = [name for name, axis in self.axes.items() if axis.levels != 1]
        self.levels: Ints = np.array([self.axes[name].levels for name in self.varying], np.int64)
        self.is_choice: Flags = np.array([self.axes[name].is_choice for name in self.varying], bool)
        words = {name: axis.words for name, axis in self.axes.items()} if where else {}
        self._conditions = parse_conditions(where, words)
        self._blocks = [self._block(*tied) for tied in _tied(self._conditions, self.varying)]
        tied = {name for block in self._blocks for name in block.params}
        self._free = [name for name in self.varying if name not in tied]

    @cached_property
    def size(self) -> float:
        """How many designs it holds; infinite if a param is continuous."""
        free = (self.axes[name].levels or math.inf for name in self._free)
        sizes = [*free, *(block.size for block in self._blocks)]
        return math.inf if math.inf in sizes else min(math.prod(map(int, sizes)), 10**300)

    @property
    def is_counted(self) -> bool:
        """Whether `size` is exact, and not an estimate."""
        return all(block.is_whole for block in self._blocks)

    def listed(self, fewest: int = 2) -> list[Candidate]:
        """Every design, the last param changing fastest, named like `s=40,S=70`."""
        if continuous := [name for name in self.varying if not self.axes[name].levels]:
            cause = "is continuous; give it a `step`, or search it as a `space`"
            raise invalid(f"{self._field}.{continuous[0]}", cause)
        if not self.is_counted:
            raise invalid(self._field, "has too many combinations to list; search it as a `space`")
        if not fewest <= self.size <= MAX_DESIGNS:
            advice = "; search it as a `space`" if self.size > MAX_DESIGNS else ""
            cause = f"has {self.size:,} combinations, but needs {fewest} to {MAX_DESIGNS:,}"
            raise invalid(self._field, cause + advice)
        free = [_Block([name], self._every_place(name)[:, None], 0, True) for name in self._free]
        blocks = [*free, *self._blocks]
        points = np.empty((int(self.size), len(self.varying)))
        rows = np.indices([len(block.allowed) for block in blocks]).reshape(
            len(blocks), len(points)
        )
        for block, chosen in zip(blocks, rows, strict=True):
            points[:, self._columns_of(block)] = block.allowed[chosen]
        designs = self.designs_at(points[np.lexsort(points.T[::-1])] if self.varying else points)
        if max(len(design.name) for design in designs) > MAX_NAME_LENGTH:
            cause = f"makes names of over {MAX_NAME_LENGTH} characters; list `designs`"
            raise invalid(self._field, cause)
        refuse_repeats(self._field, (design.name for design in designs))
        return designs

    def designs_at(self, points: Floats) -> list[Candidate]:
        """The designs at these points, named by their params."""
        values, labels = [], []
        for name, places in self._places(points).items():
            distinct, which = np.unique(np.broadcast_to(places, len(points)), return_inverse=True)
            own = self.axes[name].values_at(distinct)
            # Labels are cut just past the limit, so that no huge value is copied for each design.
            texts = [label(name, value)[: MAX_NAME_LENGTH + 1] for value in own]
            values.append([own[at] for at in which.tolist()])
            labels.append([texts[at] for at in which.tolist()])
        return [
            Candidate(
                ",".join(name)[: MAX_NAME_LENGTH + 1], dict(zip(self.axes, row, strict=True)), 1.0
            )
            for name, row in zip(zip(*labels, strict=True), zip(*values, strict=True), strict=True)
        ]

    def points_of(self, designs: Sequence[Candidate]) -> Floats:
        """The points of designs that `designs_at` gave."""
        columns = [
            self.axes[name].places_of([design.params[name] for design in designs])
            for name in self.varying
        ]
        return np.column_stack(columns)

    def holds(self, design: Candidate) -> bool:
        """Whether the design is one of this space's, which one that a user added need not be."""
        try:
            return self.designs_at(self.points_of([design]))[0].params == design.params
        except (KeyError, TypeError, ValueError):
            return False

    def edges_of(self, params: Mapping[str, Any]) -> list[tuple[str, str]]:
        """The params that sit at an end of their range, each with the end: `low` or `high`."""
        edges = []
        for name in self.varying:
            axis, value = self.axes[name], params.get(name)
            is_number = isinstance(value, int | float)
            if isinstance(axis, Range) and axis.levels not in (1, 2) and is_number:
                (place,), near = axis.places_of([value]), 0.0 if axis.levels else 0.01
                low, high = axis.places_of([axis.low, axis.high])
                edges += [(name, "low")] * bool(place <= low + near)
                edges += [(name, "high")] * bool(place >= high - near)
        return edges

    def snap(self, points: Floats) -> Floats:
        """The nearest points at which every param has a legal value."""
        snapped = [self.axes[name].snap(points[..., at]) for at, name in enumerate(self.varying)]
        return np.stack(snapped, axis=-1)

    def step(self, points: Floats, axis: int, steps: int | Ints) -> Floats:
        """The points, moved that many legal values up or down one discrete axis."""
        own, moved = self.axes[self.varying[axis]], np.array(points)
        indices = np.clip(own.indices_at(points[..., axis]) + steps, 0, own.levels - 1)
        moved[..., axis] = own.places_at(indices)
        return moved

    def allows(self, points: Floats) -> Flags:
        """Whether each point meets every condition."""
        return self._meets(self._conditions, self._places(points), points.shape[:-1])

    def sample(self, rng: Generator, count: int) -> Floats:
        """At most `count` random points that are legal, allowed and distinct; at least one."""
        points = self.snap(rng.random((count, len(self.varying))))
        for block in self._blocks:
            chosen = rng.integers(len(block.allowed), size=count)
            points[:, self._columns_of(block)] = block.allowed[chosen]
        distinct: Floats = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
        return distinct

    def _places(self, points: Floats) -> dict[str, Floats]:
        """Each param's places. A fixed one has a single place."""
        varying = {name: points[..., at] for at, name in enumerate(self.varying)}
        return {name: varying.get(name, np.array([0.5])) for name in self.axes}

    def _columns_of(self, block: _Block) -> list[int]:
        return [self.varying.index(name) for name in block.params]

    def _every_place(self, name: str) -> Floats:
        return self.axes[name].places_at(np.arange(self.axes[name].levels))

    def _meets(
        self, conditions: Sequence[Condition], places: Mapping[str, Floats], shape: Sequence[int]
    ) -> Flags:
        named = {name for condition in conditions for name in condition.params}
        fixed = np.array([0.5])
        columns = {name: self.axes[name].column_at(places.get(name, fixed)) for name in named}
        meets = np.ones(tuple(shape) or 1, bool)
        for condition in conditions:
            meets &= condition.holds(columns)
        return meets.reshape(shape)

    def _block(self, params: list[str], conditions: list[Condition]) -> _Block:
        """Find where the `params` meet their `conditions`, or refuse those if next to nowhere."""
        shape = [self.axes[name].levels for name in params]
        combinations = math.prod(shape) if all(shape) else math.inf
        terms = sum(condition.terms for condition in self._conditions)
        which = f"{listed([glimpse(condition.text) for condition in conditions], 4)}"
        if combinations <= min(_MOST_COMBINATIONS, _MOST_TERMS_EVALUATED / terms):
            axes = [self._every_place(name) for name in params]
            meets = self._meets(conditions, dict(zip(params, np.ix_(*axes), strict=True)), shape)
            if not meets.any():
                raise invalid("where", f"no design meets {which}")
            indices = np.argwhere(meets)
            allowed = np.empty(indices.shape)
            for at, places in enumerate(axes):
                allowed[:, at] = places[indices[:, at]]
            return _Block(params, allowed, len(allowed), True)

        allowed, draws = self._draw(params, conditions)
        if len(allowed) < _FEWEST_HITS or (not all(shape) and len(allowed) < draws / 5_000):
            raise invalid(
                "where",
                f"{len(allowed)} of {draws:,} random designs meet {which}, which is too few to "
                "search. Narrow the ranges, or leave out a param that the others determine",
            )
        size = min(combinations, 1e300) * len(allowed) / draws if all(shape) else math.inf
        return _Block(params, allowed, size, False)

    def _draw(self, params: list[str], conditions: list[Condition]) -> tuple[Floats, int]:
        """Random places of the `params` that meet the `conditions`, and how many were drawn."""
        rng, allowed, draws = np.random.default_rng(0), np.empty((0, len(params))), 0
        while draws < _DRAWS and len(allowed) < _DRAWS_AT_ONCE / 5:
            places = {name: self.axes[name].snap(rng.random(_DRAWS_AT_ONCE)) for name in params}
            meets = self._meets(conditions, places, [_DRAWS_AT_ONCE])
            allowed = np.concatenate((allowed, np.column_stack(list(places.values()))[meets]))
            draws += _DRAWS_AT_ONCE
        return allowed, draws


def _tied(
    conditions: Sequence[Condition], varying: Sequence[str]
) -> list[tuple[list[str], list[Condition]]]:
    """The groups of varying params that conditions join, each with its conditions."""
    groups: list[tuple[frozenset[str], list[Condition]]] = []
    for condition in conditions:
        params = condition.params.intersection(varying)
        joined = [group for group in groups if group[0] & params]
        groups = [group for group in groups if not group[0] & params]
        earlier = [each for _, own in joined for each in own]
        groups.append((params.union(*(own for own, _ in joined)), [*earlier, condition]))
    return [([name for name in varying if name in params], own) for params, own in groups]


def space_of(field: str, params: Mapping[str, Any], where: Sequence[str] | None) -> Space:
    """Read a `grid` or a `space`, or raise `InvalidInputError`."""
    if not where:
        return Space(field, params, ())
    return _with_conditions(json.dumps([field, params, where]))


@lru_cache(maxsize=4)
def _with_conditions(described: str) -> Space:
    """Counting takes a while, and a study's specification is read again whenever it changes."""
    return Space(*json.loads(described))
