"""Designs from a search of a space, and then a race among the best that it found."""

import hashlib
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from nextrep.selection import search
from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.judge import Assessment
from nextrep.specs.designs import MAX_DESIGNS, MAX_NAME_LENGTH, FoundDesign
from nextrep.specs.space import Space
from nextrep.specs.study import MOST_FINALISTS
from nextrep.studies.progress import Progress
from nextrep.studies.sources.base import DesignSource, Next, SlowWork, Step
from nextrep.studies.sources.threads import OneThread

#: Ends the name of a design of the search. If it enters the race it does so as another design.
EXPLORED = " (search)"
# The search hands over to the race once it has used this share of the time or of `max_cost`.
_SHARE_OF_LIMITS = 0.7
# The race does not wait for the last results of the search once they are this few.
_SHARE_STILL_OUT = 0.05
# A winner that beats the race's centre by this share of the tolerance gets a race round it.
_LEAD_TO_RACE_AGAIN = 0.25
_MOST_RACES, _MOST_PATH = 12, 100
_NO_STEP = Step(np.empty(0, np.int64), np.empty(0, np.int64))
_BLAS = OneThread()


class _Proposal(NamedTuple):
    """What follows the batch of this `number`: another `batch`, or else the race's `finalists`.

    `explored` holds the designs that it was worked out from.
    """

    number: int
    explored: Ints
    batch: search.Batch | None = None
    finalists: Floats | None = None


class Search(DesignSource):
    """Runs the batches that the search proposes, and then puts its finalists in play.

    The results of the search chose the finalists, so they must not count in the race. A finalist
    therefore enters as a new design, on fresh seeds. If a neighbour wins clearly, its own
    neighbours join the race, and the risk is split among all that have entered.

    Its state holds:
        phase: `search` or `race`.
        batches: How many proposals have been accepted.
        memory: What the search wants to be given again.
        began_at: The replications that had been planned when this search began.
        path: After each batch: the counted replications, the leader, and its fitted mean.
        centre: The design round which the latest entrants of the race were chosen.
        races: How many times entrants have been chosen.
    """

    @property
    def _space(self) -> Space:
        assert self.spec.searched is not None
        return self.spec.searched

    @property
    def _seed(self) -> int:
        return self.spec.seed % 2**63

    def begin(self) -> None:
        began_at, batches = int(self._tallies.planned.sum()), self._state.get("batches", 0) + 1
        self._state.update(phase="search", batches=batches, memory={}, began_at=began_at)
        self._state.update(path=[], centre=None, races=0)

    @property
    def is_exploring(self) -> bool:
        return bool(self._state.get("phase", "search") == "search")

    def in_play(self) -> Ints:
        return _NO_STEP.designs if self.is_exploring else super().in_play()

    @property
    def search_reps(self) -> int:
        """The replications that the search may have."""
        spec = self.spec
        limits = [spec.max_reps, spec.max_cost if spec.cost == "given" else None]
        given = [int(limit) - self._state["began_at"] for limit in limits if limit is not None]
        budget = min(given, default=None)
        is_fixed = spec.method.stop == "budget"
        wanted = spec.search_reps or search.default_search_reps(self._space, budget, is_fixed)
        return wanted if budget is None else max(min(wanted, budget - 2 * spec.initial_reps), 0)

    def slow_work(self, now: float, progress: Progress) -> SlowWork | None:
        tallies, state, number = self._tallies, self._state, self._state["batches"]
        spent = int(tallies.planned.sum()) - state["began_at"]
        left = self.search_reps - spent
        explored = self._explored()
        arguments = self._space, self._trials(explored), state["memory"], self._seed
        if left > 0 and not self.must_stop_exploring(now, progress):
            workers = max(progress.leasing.most_workers, 1)
            propose = partial(_BLAS.call, search.next_batch, *arguments, left, workers)
            return lambda: _Proposal(number, explored, batch=propose())
        if arguments[1].pending.sum() > _SHARE_STILL_OUT * spent:
            return None
        race_reps = int(self._reps_left()) if self.spec.method.stop == "budget" else None
        choose = partial(_BLAS.call, search.finalists, *arguments, max(self._room(), 2), race_reps)
        return lambda: _Proposal(number, explored, finalists=choose())

    def must_stop_exploring(self, now: float, progress: Progress) -> bool:
        spec = self.spec
        if not self.is_exploring or not self._tallies.counted.any():
            return False
        if now - progress.created_at >= _SHARE_OF_LIMITS * (spec.deadline_seconds or math.inf):
            return True
        if spec.cost == "measured" and spec.max_cost is not None:
            return bool(
                self._tallies.issued @ self._budget.costs() >= _SHARE_OF_LIMITS * spec.max_cost
            )
        return len(self.catalog) >= MAX_DESIGNS // 2

    def _reps_left(self) -> float:
        cost = float(self._budget.costs().mean()) if self.catalog else 1.0
        return min(self._budget.reps_left(), self._budget.cost_left() / (cost or 1.0))

    def _room(self) -> int:
        """How many designs may enter the race, leaving half of the budget to part them."""
        wanted = min(max(12, 4 * len(self._space.varying) + 4), MOST_FINALISTS)
        return min(int(self._reps_left() / (2 * self.spec.initial_reps)), wanted)

    def _explored(self) -> Ints:
        """The designs of the search that have been run, or are about to be."""
        designs = np.array(sorted(self.spec.explored_designs - self.spec.retired_designs), np.int64)
        return designs[self._tallies.planned[designs] > 0]

    def _trials(self, designs: Ints) -> search.Trials:
        tallies, criteria = self._tallies, self.spec.criteria
        mean, variance = (x[[c.column for c in criteria]] for x in tallies.moments(designs))
        signs = np.array([criterion.sign for criterion in criteria])
        return search.Trials(
            points=self._space.points_of([self.catalog[at] for at in designs.tolist()]),
            reps=tallies.counted[designs],
            pending=tallies.planned[designs] - tallies.counted[designs],
            mean=mean * signs[:, None],
            variance=variance,
            limit=signs * [np.nan if c.limit is None else c.limit for c in criteria],
            tolerance=np.array(self.spec.tolerances),
        )

    def accept(self, proposal: _Proposal) -> Step | None:
        state, batch = self._state, proposal.batch
        if proposal.number != state["batches"]:
            return None
        state["batches"] += 1
        if batch is None:
            assert proposal.finalists is not None
            entrants = self._gain(proposal.finalists, explored=False)
            state.update(phase="race", memory={}, centre=entrants.item(0), races=1)
            return _NO_STEP
        state["memory"] = batch.memory
        if batch.leader is not None and batch.leader_mean is not None:
            sign = next(c.sign for c in self.spec.criteria if c.limit is None)
            point = [int(self._tallies.counted.sum()), proposal.explored.item(batch.leader)]
            path = state["path"][:: 2 if len(state["path"]) >= _MOST_PATH else 1]
            state["path"] = [*path, [*point, sign * float(batch.leader_mean)]]
        designs, which = np.unique(self._gain(batch.points, explored=True), return_inverse=True)
        reps = np.bincount(which, batch.reps).astype(np.int64)
        # The budget may have been lowered, or a design retired, while the batch was worked out.
        is_wanted = ~np.isin(designs, list(self.spec.retired_designs))
        is_wanted &= reps.cumsum() <= self._budget.reps_left()
        return Step(designs[is_wanted], reps[is_wanted])

    def after_test(self, assessment: Assessment) -> Next:
        state = self._state
        if not assessment.ending or not assessment.groups[0] or state["races"] >= _MOST_RACES:
            return Next.MAY_END
        in_play, estimates, (winner,) = self.in_play(), assessment.estimates, assessment.groups[0]
        objective, centre = estimates.objectives[0], np.flatnonzero(in_play == state["centre"])
        # A centre that has been retired, or misses a limit, may well have the better mean.
        lead = np.abs(estimates.mean[objective, centre] - estimates.mean[objective, winner])
        design = self.catalog[in_play.item(winner)]
        is_close = (lead <= _LEAD_TO_RACE_AGAIN * estimates.tolerance[objective]).any()
        if is_close or not self._room() or not self._space.holds(design):
            return Next.MAY_END
        state.update(centre=in_play.item(winner), races=state["races"] + 1)
        known, (point,) = len(self.catalog), self._space.points_of([design])
        self._gain(self._challengers(point, in_play, estimates), explored=False)
        return Next.OTHER_DESIGNS if len(self.catalog) > known else Next.MAY_END

    def _challengers(self, winner: Floats, in_play: Ints, estimates: Estimates) -> Floats:
        space, designs = self._space, [self.catalog[at] for at in in_play.tolist()]
        own = [at for at, design in enumerate(designs) if space.holds(design)]
        raced, means = space.points_of([designs[at] for at in own]), estimates.mean[:, own]
        slight = _LEAD_TO_RACE_AGAIN * estimates.tolerance
        return search.challengers(space, winner, raced, means, slight, self._room())

    def _gain(self, points: Floats, *, explored: bool) -> Ints:
        """The places of the designs at these points. Those that the study lacks are added."""
        known, new, places = self.spec.design_index, dict[str, FoundDesign](), list[int]()
        for design in self._space.designs_at(points):
            name = _fitting(design.name, design.params) + (EXPLORED if explored else "")
            if name not in known and name not in new:
                new[name] = FoundDesign(name=name, params=design.params, explored=explored)
            places.append(known[name] if name in known else len(known) + list(new).index(name))
        if new:
            self.spec = self.spec.with_found(list(new.values()))
            self._tallies.grow(len(self.spec.catalog))
        return np.array(places, np.int64)


def _fitting(name: str, params: dict[str, object]) -> str:
    """The name, or its beginning and a fingerprint of the params if it is too long."""
    if len(name) + len(EXPLORED) <= MAX_NAME_LENGTH:
        return name
    return f"{name[:100]}…{hashlib.sha256(repr(params).encode()).hexdigest()[:12]}"
