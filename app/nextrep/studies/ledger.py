"""The lease protocol: who has which replications, and which results may be counted."""

import math
from collections import Counter, deque
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from nextrep.errors import NotFoundError
from nextrep.selection.estimates import Floats, Ints
from nextrep.specs.values import Row
from nextrep.studies.archive import Archive, Lease, LeaseState
from nextrep.studies.progress import LeasingState
from nextrep.studies.tallies import Tallies

#: Turns rows of reported numbers into rows of all the outputs.
Measure: TypeAlias = Callable[[list[Row]], list[Row]]

#: Keeps the results of one lease, with the most outputs allowed, within one request's body.
MAX_LEASE_REPS = 10_000
MAX_ANSWER_REPS = 1_000_000


class Ledger:
    """Every issued replication is counted, waiting its turn, leased, or returned to go out again.

    Results count in replication order. Slow replications are often the extreme ones, so counting
    results as they arrive would bias the means toward the quick.

    A retired design's results are still taken, but nothing of it goes out or is waited for.

    Attributes:
        waiting: By design and replication: results that are stored but not yet counted.
        leased: The open leases, by number.
        next_expiry: No open lease expires before this.
    """

    def __init__(self, tallies: Tallies, state: LeasingState, archive: Archive) -> None:
        self._tallies, self._state, self._archive = tallies, state, archive
        self.waiting: dict[int, dict[int, Row]] = {}
        self.leased: dict[int, Lease] = {}
        self.next_expiry = math.inf
        self.total_counted = int(tallies.counted.sum())
        self.total_issued = int(tallies.issued.sum())
        self._returned: dict[int, set[int]] = {}
        self._retired: frozenset[int] = frozenset()
        self._open_answers: Counter[int] = Counter()
        self._queue = deque(np.flatnonzero(tallies.planned > tallies.issued).tolist())
        self._queue.rotate(-sum(design < state.turn for design in self._queue))
        if self.total_issued:
            self._recover()

    def _recover(self) -> None:
        """Work out from the archive where each issued but uncounted replication is."""
        tallies = self._tallies
        unfinished = np.flatnonzero(tallies.issued > tallies.counted).tolist()
        counted = {design: tallies.counted.item(design) for design in unfinished}
        for design, rep, row in self._archive.uncounted(counted):
            self.waiting.setdefault(design, {})[rep] = row
        for design, first in counted.items():
            self._return(design, range(first, tallies.issued.item(design)))
        for lease in sorted(self._archive.open_leases(), key=lambda lease: lease.number):
            self._open(lease)

    @property
    def has_work(self) -> bool:
        """Whether anything is ready to be handed out."""
        return bool(self._queue or self._returned)

    @property
    def idle(self) -> bool:
        """Whether nothing is left to run or to count."""
        return not self._queue and not self._uncounted

    @property
    def _uncounted(self) -> int:
        """The issued replications that have yet to be counted, those of retired designs aside."""
        uncounted = self.total_issued - self.total_counted
        if uncounted and self._retired:
            retired = list(self._retired)
            uncounted -= int((self._tallies.issued[retired] - self._tallies.counted[retired]).sum())
        return uncounted

    @property
    def total_pending(self) -> int:
        return self._uncounted - sum(map(len, self._returned.values()))

    def pending(self) -> Ints:
        """By design: replications leased or waiting their turn."""
        pending = self._tallies.issued - self._tallies.counted
        for design, reps in self._returned.items():
            pending[design] -= len(reps)
        pending[list(self._retired)] = 0
        return pending

    def set_retired(self, designs: frozenset[int]) -> None:
        """Leave these designs alone from now on, and take up again any others that were retired."""
        returning, self._retired = self._retired - designs, designs
        for design in designs & self._returned.keys():
            del self._returned[design]
        for design in returning:
            self._return(design, range(self._tallies.issued.item(design)))
        for lease in self.leased.values():
            if lease.design in returning:
                self._withdraw(lease.design, lease.span)

    def find(self, number: int) -> Lease:
        lease = self.leased.get(number) or self._archive.lease(number)
        if lease is None:
            raise NotFoundError(f"the study has no lease {number}")
        return lease

    def missing(self, design: int, reps: range) -> Sequence[int]:
        """Those of `reps` that have no result yet."""
        uncounted = range(max(reps.start, self._tallies.counted.item(design)), reps.stop)
        waiting = self.waiting.get(design)
        return [rep for rep in uncounted if rep not in waiting] if waiting else uncounted

    def promise(self, designs: Ints, increments: Ints) -> None:
        """Add a step to the plan, which must be empty. `designs` is in ascending order."""
        self._tallies.planned[designs] += increments
        self._queue.extend(designs[increments > 0].tolist())
        self._tallies.changed.update(self._queue)
        self._state.turn = 0

    def retract(self) -> None:
        """Drop what is planned but not yet issued."""
        self._tallies.planned[:] = self._tallies.issued
        self._tallies.changed.update(self._queue)
        self._queue.clear()

    def hand_out(
        self, worker: str | None, max_reps: int | None, expires_at: float, first_reps: int = 0
    ) -> list[Lease]:
        """Lease returned replications, then planned ones, for which the designs take turns.

        With `first_reps`, a design gets no more than that until its turn comes again.
        """
        room = min(max_reps or MAX_ANSWER_REPS, MAX_ANSWER_REPS)
        answer, leases = self._state.leases + 1, []
        while room and self.has_work:
            most = min(room, MAX_LEASE_REPS)
            design, first_rep, reps = (
                self._take_returned(most)
                if self._returned
                else self._take_planned(most, first_reps)
            )
            self._state.leases += 1
            lease = Lease(self._state.leases, answer, design, first_rep, reps, worker, expires_at)
            self._open(lease)
            self._archive.put_lease(lease)
            leases.append(lease)
            room -= reps
        self._state.most_workers = max(self._state.most_workers, len(self._open_answers))
        return leases

    def _take_returned(self, most: int) -> tuple[int, int, int]:
        design = min(self._returned)
        returned = self._returned[design]
        first, reps = min(returned), 1
        while reps < most and first + reps in returned:
            reps += 1
        return design, first, reps

    def _take_planned(self, most: int, first_reps: int) -> tuple[int, int, int]:
        """The next design's turn. Were it served to the end, a drifting machine would favour it."""
        design, tallies = self._queue.popleft(), self._tallies
        first = tallies.issued.item(design)
        left = tallies.planned.item(design) - first
        reps = min(left, most, first_reps - first if first < first_reps else most)
        if reps < left:
            self._queue.append(design)
        self._state.turn = design + 1
        tallies.issued[design] = first + reps
        tallies.changed.add(design)
        self.total_issued += reps
        return design, first, reps

    def extend(self, lease: Lease, expires_at: float) -> None:
        """Keep a lease alive. One that expired comes back, if nobody has taken its replications."""
        if lease.state == "expired" and self._returned.get(lease.design, set()).issuperset(
            lease.span
        ):
            lease.state, lease.expires_at = "open", expires_at
            self._open(lease)
        if lease.state == "open":
            lease.expires_at = max(lease.expires_at, expires_at)
            self._archive.put_lease(lease)

    def expire(self, now: float) -> None:
        for lease in [lease for lease in self.leased.values() if lease.expires_at <= now]:
            self._close(lease, "expired")
        self.next_expiry = min((held.expires_at for held in self.leased.values()), default=math.inf)

    def give_back(self, lease: Lease, error: str | None = None) -> None:
        """Close a lease that was released or, with an `error`, failed."""
        lease.error = error
        if error is not None:
            self._tallies.failures[lease.design] += lease.reps
            self._tallies.changed.add(lease.design)
        self._close(lease, "released" if error is None else "failed")

    def offer_again(self, design: int, reps: range) -> None:
        """Have replications that are still leased go out a second time."""
        self._return(design, reps)

    def forgive(self, design: int, tries: int) -> None:
        """Take failed tries off a design's count, since they were a worker's fault."""
        self._tallies.failures[design] -= min(tries, self._tallies.failures.item(design))
        self._tallies.changed.add(design)

    def receive(
        self, lease: Lease, rows: list[Row], seconds: list[float] | None, fingerprint: str
    ) -> None:
        """Store those of a lease's results that are the first for their replication."""
        span = lease.span
        new = self.missing(lease.design, span)
        for run in [span] if len(new) == lease.reps else _runs(new):
            part = slice(run.start - span.start, run.stop - span.start)
            self._store(lease.design, run, rows[part], seconds and seconds[part], lease.worker)
        lease.digest = fingerprint
        self._close(lease, "done")

    def receive_prior(self, design: int, rows: list[Row], judged: Floats) -> None:
        """Store a design's prior results as they were given, and count them as `judged`."""
        self._archive.add_results(design, 0, rows, None, None)
        self._tallies.count_whole(design, judged)
        self._tallies.changed.add(design)
        self.total_issued += len(rows)
        self.total_counted += len(rows)

    def any_result(self, design: int, measure: Measure) -> Row | None:
        """The outputs of one of the results that the design has, counted or not."""
        if self._tallies.counted.item(design):
            return tuple(self._tallies.origin[design].tolist())
        return next(iter(measure([*self.waiting.get(design, {}).values()][:1])), None)

    def count(self, design: int, measure: Measure) -> None:
        """Count the design's waiting results, as far as they are unbroken."""
        waiting = self.waiting.get(design)
        if waiting is None:
            return
        rep, rows = self._tallies.counted.item(design), []
        while rep in waiting:
            rows.append(waiting.pop(rep))
            rep += 1
        if rows:
            self._tallies.count(design, measure(rows))
            self.total_counted += len(rows)
        if not waiting:
            del self.waiting[design]

    def _store(
        self,
        design: int,
        reps: range,
        rows: list[Row],
        seconds: list[float] | None,
        worker: str | None,
    ) -> None:
        self._archive.add_results(design, reps.start, rows, seconds, worker)
        self.waiting.setdefault(design, {}).update(zip(reps, rows, strict=True))
        self._withdraw(design, reps)
        if seconds:
            self._tallies.seconds[design] += sum(seconds)
            self._tallies.timed[design] += len(seconds)
            self._tallies.changed.add(design)

    def _open(self, lease: Lease) -> None:
        self.leased[lease.number] = lease
        self._open_answers[lease.answer] += 1
        self.next_expiry = min(self.next_expiry, lease.expires_at)
        self._withdraw(lease.design, lease.span)

    def _close(self, lease: Lease, state: LeaseState) -> None:
        lease.state = state
        self._archive.put_lease(lease)
        if self.leased.pop(lease.number, None) is None:
            return
        self._open_answers[lease.answer] -= 1
        if not self._open_answers[lease.answer]:
            self._open_answers.pop(lease.answer)
        if state != "done":
            self._return(lease.design, lease.span)

    def _return(self, design: int, reps: range) -> None:
        if design not in self._retired and (missing := self.missing(design, reps)):
            self._returned.setdefault(design, set()).update(missing)

    def _withdraw(self, design: int, reps: range) -> None:
        if returned := self._returned.get(design):
            returned.difference_update(reps)
            if not returned:
                del self._returned[design]


def _runs(reps: Sequence[int]) -> list[range]:
    """Ascending numbers, as runs of consecutive ones."""
    runs = (list(run) for _, run in groupby(enumerate(reps), lambda pair: pair[1] - pair[0]))
    return [range(run[0][1], run[-1][1] + 1) for run in runs]
