"""Watches over a study's workers: what they run, and whether they fail, hang or repeat themselves.

The rules are in `provenance`, `blame`, `hangs` and `repeats`. This is the one place that gives them
the study's facts and keeps what they conclude.
"""

import numpy as np

from nextrep.studies import blame, hangs, provenance, repeats
from nextrep.studies.archive import Archive, Lease
from nextrep.studies.ledger import Ledger
from nextrep.studies.progress import Progress
from nextrep.studies.provenance import Reason, SimulatorReport
from nextrep.studies.tallies import Tallies


class Oversight:
    """Told of each action of the workers. Its state is all in `Progress`."""

    def __init__(
        self, progress: Progress, tallies: Tallies, ledger: Ledger, archive: Archive
    ) -> None:
        self._progress, self._tallies = progress, tallies
        self._ledger, self._archive = ledger, archive

    def record_simulator(self, report: SimulatorReport, now: float) -> None:
        progress = self._progress
        reason: Reason | None = None
        if progress.simulator is None:
            # Prior results are no worker's, and the first edition kept no standings.
            is_old = progress.edition == 1 and progress.leases
            reason = "adopted" if is_old or progress.standings["succeeded_at"] else None
        elif progress.awaits_mending:
            reason = "mended"
        elif report.same_simulator:
            reason = "same_simulator"
        total_reps = self._ledger.total_counted
        progress.simulator = provenance.updated(progress.simulator, report, reason, now, total_reps)

    def is_resting(self, worker: str | None, now: float) -> bool:
        return blame.is_resting(self._progress.standings, worker, now)

    def offer_hung_leases(self) -> None:
        if self._progress.watch["hangs"]:
            held = self._ledger.leased.values()
            for design, reps in hangs.to_offer_again(self._progress.watch, held):
                self._ledger.offer_again(design, reps)

    def note_results(self, lease: Lease, now: float) -> None:
        progress = self._progress
        progress.standings = blame.after_success(progress.standings, lease.worker, now)
        if progress.watch["hangs"]:
            progress.watch = hangs.after_results(progress.watch, lease)
        if progress.state == "running":
            progress.awaits_mending = False

    def blames_worker(self, lease: Lease, error: str, now: float, *, would_pause: bool) -> bool:
        """Note a failure, and rest its worker if the fault seems to lie there."""
        progress, held = self._progress, self._ledger.leased.values()
        progress.standings = blame.after_failure(progress.standings, lease, error)
        if blame.is_to_blame(progress.standings, lease, held, now, would_pause=would_pause):
            self._rest(lease.worker or "", now)
            return True
        progress.awaits_mending |= would_pause
        return False

    def blames_lone_worker(self, newcomer: str | None, now: float) -> bool:
        """Rest the worker whose failures paused the study, if no other has had a try."""
        culprit = blame.lone_culprit(self._progress.standings, newcomer)
        if culprit is not None:
            self._rest(culprit, now)
            self._progress.awaits_mending = False
        return culprit is not None

    def forget_failures(self) -> None:
        self._progress.standings = blame.no_standings()

    def note_heartbeat(self, lease: Lease, lease_seconds: float, now: float) -> None:
        """Call it before the lease is extended, while its expiry tells when it went out."""
        if lease.state == "open" and self._tallies.counted.item(lease.design) in lease.span:
            self._progress.watch = hangs.after_heartbeat(
                self._progress.watch,
                lease,
                self._ledger.leased.values(),
                self._usual_seconds,
                alive_since=lease.expires_at - lease_seconds,
                now=now,
            )

    def look_for_repeats(self, *, is_last: bool = False) -> None:
        """Look whenever the results have doubled, and at the end, if workers ran side by side."""
        progress, counted, total = self._progress, self._tallies.counted, self._ledger.total_counted
        if progress.crowd < 2 or (total < progress.next_repeats_look and not is_last):
            return
        progress.next_repeats_look, progress.repeats = 2 * total, None
        for design in np.argsort(-counted)[: repeats.MOST_DESIGNS].tolist():
            if reps := min(counted.item(design), repeats.MOST_REPS):
                rows = self._archive.read([(design, 0, reps)])
                if found := repeats.find_repeats(design, rows, progress.crowd):
                    progress.repeats = found
                    return

    def _rest(self, worker: str, now: float) -> None:
        standings = self._progress.standings
        for design, tries in standings["streaks"][worker]["charged"].items():
            self._ledger.forgive(int(design), tries)
        self._progress.standings = blame.rested(standings, worker, now)

    def _usual_seconds(self, design: int) -> float | None:
        """The design's own mean time; else the slowest design's; else what the pace allows."""
        tallies, progress = self._tallies, self._progress
        if tallies.timed.item(design):
            return float(tallies.seconds[design] / tallies.timed[design])
        if tallies.timed.any():
            return float((tallies.seconds / np.maximum(tallies.timed, 1)).max())
        if (times := progress.standings["succeeded_at"].values()) and self._ledger.total_counted:
            elapsed = max(times) - progress.created_at
            return elapsed * progress.crowd / self._ledger.total_counted
        return None
