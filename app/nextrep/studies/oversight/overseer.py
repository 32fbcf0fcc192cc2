"""Gives the rules in `provenance`, `blame`, `hangs` and `repeats` the study's facts."""

import numpy as np

from nextrep.studies.archive import Archive, Lease
from nextrep.studies.ledger import Ledger
from nextrep.studies.oversight import blame, hangs, provenance, repeats
from nextrep.studies.oversight.provenance import Reason, SimulatorReport
from nextrep.studies.progress import Progress
from nextrep.studies.tallies import Tallies


class Overseer:
    """Is told of each action of the workers, and keeps what the rules conclude from it."""

    def __init__(
        self, progress: Progress, tallies: Tallies, ledger: Ledger, archive: Archive
    ) -> None:
        self._progress, self._state, self._tallies = progress, progress.oversight, tallies
        self._ledger, self._archive = ledger, archive

    def record_simulator(self, report: SimulatorReport, now: float) -> None:
        progress = self._progress
        reason: Reason | None = None
        if self._state.simulator is None:
            # Prior results are no worker's, and the first edition kept no records.
            is_old = progress.edition == 1 and progress.leasing.leases
            reason = "adopted" if is_old or self._state.records["succeeded_at"] else None
        elif self._state.awaits_mending:
            reason = "mended"
        elif report.same_simulator:
            reason = "same_simulator"
        total_reps = self._ledger.total_counted
        self._state.simulator = provenance.updated(
            self._state.simulator, report, reason, now, total_reps
        )

    def is_resting(self, worker: str | None, now: float) -> bool:
        return blame.is_resting(self._state.records, worker, now)

    def offer_hung_leases(self) -> None:
        if self._state.watch["hangs"]:
            held = self._ledger.leased.values()
            for design, reps in hangs.to_offer_again(self._state.watch, held):
                self._ledger.offer_again(design, reps)

    def note_results(self, lease: Lease, now: float) -> None:
        progress = self._progress
        self._state.records = blame.after_success(self._state.records, lease.worker, now)
        if self._state.watch["hangs"]:
            self._state.watch = hangs.after_results(self._state.watch, lease)
        if progress.state == "running":
            self._state.awaits_mending = False

    def blames_worker(self, lease: Lease, error: str, now: float, *, would_pause: bool) -> bool:
        """Note a failure, and rest its worker if the fault seems to lie there."""
        held = self._ledger.leased.values()
        self._state.records = blame.after_failure(self._state.records, lease, error)
        if blame.is_to_blame(self._state.records, lease, held, now, would_pause=would_pause):
            self._rest(lease.worker or "", now)
            return True
        self._state.awaits_mending |= would_pause
        return False

    def blames_lone_worker(self, newcomer: str | None, now: float) -> bool:
        """Rest the worker whose failures paused the study, if no other has had a try."""
        culprit = blame.lone_culprit(self._state.records, newcomer)
        if culprit is not None:
            self._rest(culprit, now)
            self._state.awaits_mending = False
        return culprit is not None

    def forget_failures(self) -> None:
        self._state.records = blame.no_records()

    def note_heartbeat(self, lease: Lease, lease_seconds: float, now: float) -> None:
        """Call it before the lease is extended, while its expiry tells when it went out."""
        if lease.state == "open" and self._tallies.counted.item(lease.design) in lease.span:
            self._state.watch = hangs.after_heartbeat(
                self._state.watch,
                lease,
                self._ledger.leased.values(),
                self._usual_seconds,
                alive_since=lease.expires_at - lease_seconds,
                now=now,
            )

    def look_for_repeats(self, *, is_last: bool = False) -> None:
        """Look whenever the results have doubled, and at the end, if workers ran side by side."""
        progress, counted, total = self._progress, self._tallies.counted, self._ledger.total_counted
        if progress.leasing.most_workers < 2 or (
            total < self._state.next_repeats_look and not is_last
        ):
            return
        self._state.next_repeats_look, self._state.repeats = 2 * total, None
        for design in np.argsort(-counted)[: repeats.MOST_DESIGNS].tolist():
            if reps := min(counted.item(design), repeats.MOST_REPS):
                rows = self._archive.read([(design, 0, reps)])
                if found := repeats.find_repeats(design, rows, progress.leasing.most_workers):
                    self._state.repeats = found
                    return

    def _rest(self, worker: str, now: float) -> None:
        records = self._state.records
        for design, tries in records["streaks"][worker]["charged"].items():
            self._ledger.forgive(int(design), tries)
        self._state.records = blame.rested(records, worker, now)

    def _usual_seconds(self, design: int) -> float | None:
        """The design's own mean time; else the slowest design's; else what the pace allows."""
        tallies, progress = self._tallies, self._progress
        if tallies.timed.item(design):
            return float(tallies.seconds[design] / tallies.timed[design])
        if tallies.timed.any():
            return float((tallies.seconds / np.maximum(tallies.timed, 1)).max())
        if (times := self._state.records["succeeded_at"].values()) and self._ledger.total_counted:
            elapsed = max(times) - progress.created_at
            return elapsed * progress.leasing.most_workers / self._ledger.total_counted
        return None
