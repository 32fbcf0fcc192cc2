"""Evidence from the differences of the replications that two designs share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.estimates import Estimates, Flags, Floats, Ints
from nextrep.selection.evidence.base import Evidence
from nextrep.selection.evidence.table import SparseTable

#: A design, its first replication and the one after its last.
Span: TypeAlias = tuple[int, int, int]
#: Gives the spans' minimised outputs end to end: a row a replication, a column an output.
Reader: TypeAlias = Callable[[Sequence[Span]], Floats]

# Outputs printed to a few digits make a constant difference wobble. A spread this small beside
# the difference is taken for that, and not for a very precise measurement.
_PRINTING_ERROR = 1e-5
_ROUNDING_ERROR = 8 * np.finfo(float).eps
_DIFFERENCES_AT_ONCE = 50_000
# A design's variance can come out this many times larger than on its first few replications by
# chance alone. Only what is beyond that is put down to events that the first few missed.
_CHANCE_GROWTH = 4.0
# A pair has three series: its differences, its lower-numbered design and its other one.
_DIFFERENCE, _LOW, _HIGH = range(3)


class _Shared(NamedTuple):
    """Moments of the replications that pairs share: a row a pair, a column an output.

    Attributes:
        mean, variance: Of the first design's result less the second's.
        first_variance: Of the first design's result alone.
        second_mean, second_variance: Of the second's.
    """

    mean: Floats
    variance: Floats
    first_variance: Floats
    second_mean: Floats
    second_variance: Floats

    def contrast_variance(self, slope: Floats) -> Floats:
        """The variance of first − (1 + slope) · second."""
        twice_covariance = self.first_variance - self.second_variance - self.variance
        variance = self.variance + slope * (slope * self.second_variance - twice_covariance)
        return np.maximum(variance, 0.0)


class PairMoments:
    """Running moments of the pairs in use. A new pair's are built from the raw results."""

    def __init__(self, outputs: int) -> None:
        # A row is the count, the mean of each series and output, then their sums of squares.
        self.table = SparseTable([0.0] * (1 + 6 * outputs))
        self._mean, self._squares = slice(1, 1 + 3 * outputs), slice(1 + 3 * outputs, None)
        self._in_use: list[Ints] = []

    def anchored(self, estimates: Estimates, read: Reader) -> Estimates:
        """The estimates with each objective measured against the most replicated design.

        A design dropped early has a mean that reflects the luck of the first seeds. Its
        difference from the anchor on those same seeds does not.
        """
        reps, objectives = estimates.reps, estimates.objectives
        anchor = int(np.where(reps == reps.max(), estimates.mean[objectives[0]], np.inf).argmin())
        others = np.flatnonzero(np.arange(estimates.designs) != anchor)
        mean, variance, *_ = self._moments(estimates, others, np.full_like(others, anchor), read)

        difference, anchor_variance = np.zeros((2, *estimates.mean.shape))
        difference[:, others], anchor_variance[:, others] = mean.T, variance.T
        adjusted = estimates.mean.copy()
        noisy = objectives[~estimates.is_exact[objectives]]
        adjusted[noisy] = adjusted[noisy, anchor, None] + difference[noisy]
        anchor_variance[estimates.is_exact] = 0.0
        return replace(estimates, mean=adjusted, anchor=anchor, anchor_variance=anchor_variance)

    def evidence(
        self,
        estimates: Estimates,
        claims: Claims,
        read: Reader,
        heed_later: Flags,
        slope: Floats | None = None,
    ) -> Evidence:
        """Paired t for a claim about two designs; one-sample t for a claim about a limit.

        A pair is judged on the replications that both have, but the better design may have met a
        rare loss after those. In the claims that `heed_later` marks, the variance that it has
        shown since is added to the pair's. A `slope` makes a claim's tolerance relative.
        """
        means = claims.sides(estimates.mean, 0.0)
        variance = claims.sides(estimates.variance, 0.0).sum(axis=0)
        reps = claims.sides(estimates.reps, np.inf).min(axis=0)
        difference = means[0] - means[1]
        rounding = _ROUNDING_ERROR * (np.abs(means).max(axis=0) + np.sqrt(variance))

        is_pair = claims.are_all_pairs or (claims.designs != ZERO).all(axis=0)
        pairs = (is_pair & ~estimates.is_exact[claims.output]).nonzero()[0]
        if len(pairs):
            better, output = claims.better[pairs], claims.output[pairs]
            by_output = self._moments(estimates, better, claims.worse[pairs], read)
            cells = np.arange(len(pairs)), output
            shared = _Shared._make([column[cells] for column in by_output])
            later = estimates.variance[output, better] - _CHANCE_GROWTH * shared.first_variance
            later = np.maximum(later, 0.0) * heed_later[pairs]
            blur = np.maximum(_PRINTING_ERROR * np.abs(shared.mean), rounding[pairs])
            has_spread = np.sqrt(shared.variance + later) > blur
            mean, spread = shared.mean, shared.variance
            if slope is not None:  # The margin, too, is taken from the shared replications.
                mean = mean + slope[pairs] * (means[1, pairs] - shared.second_mean) * has_spread
                spread = shared.contrast_variance(slope[pairs])
            difference[pairs], variance[pairs] = mean, (spread + later) * has_spread
        if self._in_use:
            self.table.prune(np.concatenate(self._in_use))
            self._in_use.clear()

        gap = claims.margin - difference
        gap[(variance == 0) & (np.abs(gap) <= rounding)] = 0.0
        return Evidence(gap, np.sqrt(variance / reps), reps - 1, reps)

    def _moments(self, estimates: Estimates, first: Ints, second: Ints, read: Reader) -> _Shared:
        low, high = np.minimum(first, second), np.maximum(first, second)
        keys = low * estimates.designs + high
        self._in_use.append(keys)
        rows = self.table.rows(keys)
        shared = np.minimum(estimates.reps[low], estimates.reps[high])
        is_behind = np.zeros(len(self.table.keys), bool)
        is_behind[rows] = self.table.values[rows, 0] < shared
        if len(behind := is_behind.nonzero()[0]):
            self._catch_up(behind, estimates, read)
        found = self.table.values.take(rows, axis=0)
        in_order = (first < second)[:, None]
        moments = found[:, 1:].reshape(len(found), 6, -1).swapaxes(0, 1)
        mean, variance = moments[:3], moments[3:] / (found[:, :1] - 1)
        return _Shared(
            mean=np.where(in_order, mean[_DIFFERENCE], -mean[_DIFFERENCE]),
            variance=variance[_DIFFERENCE],
            first_variance=np.where(in_order, variance[_LOW], variance[_HIGH]),
            second_mean=np.where(in_order, mean[_HIGH], mean[_LOW]),
            second_variance=np.where(in_order, variance[_HIGH], variance[_LOW]),
        )

    def _catch_up(self, rows: Ints, estimates: Estimates, read: Reader) -> None:
        designs = np.array(np.divmod(self.table.keys[rows], estimates.designs))
        start = self.table.values[rows, 0].astype(np.int64)
        stop = estimates.reps[designs].min(axis=0)
        values, offset = _read_once(designs, start, stop, read)

        lengths = stop - start
        batches = min(len(rows), 1 + int(lengths.sum()) // _DIFFERENCES_AT_ONCE)
        for batch in (slice(first, None, batches) for first in range(batches)):
            count = lengths[batch]
            begins = count.cumsum() - count
            places = (offset[:, batch] - begins).repeat(count, axis=1) + np.arange(count.sum())
            low, high = values.take(places, axis=0)
            self._merge(rows[batch], np.concatenate((low - high, low, high), 1), begins, count)

    def _merge(self, rows: Ints, series: Floats, begins: Ints, count: Ints) -> None:
        """Add a run of replications to each row (Chan, Golub and LeVeque 1983)."""
        old = self.table.values[rows]
        had, added = old[:, :1], count[:, None]
        mean = np.add.reduceat(series, begins) / added
        squares = np.add.reduceat((series - mean.repeat(count, axis=0)) ** 2, begins)
        shift = mean - old[:, self._mean]
        weight = added / (had + added)
        old[:, self._squares] += squares + shift * shift * (had * weight)
        old[:, self._mean] += shift * weight
        old[:, :1] += added
        self.table.values[rows] = old


def _read_once(designs: Ints, start: Ints, stop: Ints, read: Reader) -> tuple[Floats, Ints]:
    """Read [start, stop) of both rows of `designs`, each replication once however often wanted.

    Returns the values and, laid out like `designs`, the row at which each span begins.
    """
    stride = int(stop.max()) + 1  # Lays all designs' replications along one line.
    begins, ends = (designs * stride + start).ravel(), (designs * stride + stop).ravel()
    order = begins.argsort()
    sorted_begins, reach = begins[order], np.maximum.accumulate(ends[order])
    is_break = np.ones(len(begins) + 1, bool)
    is_break[1:-1] = sorted_begins[1:] > reach[:-1]
    run_begins = sorted_begins[is_break[:-1]]
    run_lengths = reach[is_break[1:]] - run_begins

    design, first = np.divmod(run_begins, stride)
    spans = zip(design.tolist(), first.tolist(), (first + run_lengths).tolist(), strict=True)
    run = run_begins.searchsorted(begins, side="right") - 1
    offset = (run_lengths.cumsum() - run_lengths)[run] + begins - run_begins[run]
    return read(list(spans)), offset.reshape(designs.shape)
