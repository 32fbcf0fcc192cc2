"""The study: a state machine that is given the time, and knows nothing of HTTP or SQL."""

import math
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from nextrep.errors import ConflictError, invalid
from nextrep.selection.judge import Assessment, Ending
from nextrep.specs import SpecPatch, StudySpec
from nextrep.specs.changes import LABELS
from nextrep.specs.designs import Candidate
from nextrep.specs.study import FirstEditionSpec
from nextrep.specs.values import (
    Row,
    digest,
    parse_seconds,
    parse_values,
    refuse_second_values,
    unnamed_keys,
)
from nextrep.studies import changing, retries
from nextrep.studies.archive import Archive, HistoryPoint, Lease
from nextrep.studies.budget import Budget
from nextrep.studies.ledger import Ledger
from nextrep.studies.oversight.overseer import Overseer
from nextrep.studies.oversight.provenance import SimulatorReport
from nextrep.studies.planner import LEAD_PER_WORKER, Planner
from nextrep.studies.progress import Progress, State, StopReason
from nextrep.studies.saving import Changes, Saved
from nextrep.studies.seeds import Seeds
from nextrep.studies.sources import Next, SlowWork, source_of
from nextrep.studies.tallies import Tallies
from nextrep.studies.verdict import Verdict

MOST_UNNAMED_KEYS = 20
#: A design has a variance, and so can be judged, from this many results on.
FEWEST_REPS_TO_JUDGE = 2


class Study:
    """Hands out replications, counts their results and decides when the answer is sure enough.

    Every action first applies what time alone has changed. An action that raises a `NextrepError`
    has changed nothing.

    >>> from nextrep.studies import MemoryArchive, parse_spec
    >>> spec = parse_spec({"designs": ["a", "b"], "direction": "min", "seed": 1})
    >>> study = Study.start(spec, MemoryArchive(), now=0)
    >>> while study.state == "running":
    ...     for lease in study.ask(now=0):
    ...         study.tell(lease.number, [lease.design + s % 2 for s in study.seeds(lease)], now=0)
    >>> study.stop_reason, study.verdict.groups
    ('confidence', [[0]])
    """

    def __init__(
        self, spec: StudySpec, archive: Archive, progress: Progress, tallies: Tallies
    ) -> None:
        self.archive, self.progress, self.tallies = archive, progress, tallies
        self.ledger = Ledger(tallies, progress.leasing, archive)
        self._follow(spec)
        self.overseer = Overseer(progress, tallies, self.ledger, archive)
        self.verdict: Verdict | None = None
        if progress.first_designs is None:
            progress.first_designs = len(spec.catalog)
        self._seeds = Seeds(spec.seed, progress.first_designs, common=spec.common_random_numbers)
        self._search_seeds = Seeds(spec.seed, progress.first_designs, common=False)
        self._saved_verdict: Verdict | None = None
        self._saved_spec = spec

    def _follow(self, spec: StudySpec) -> None:
        """Take `spec` as the study's, and build anew the parts that depend on it."""
        self.tallies.grow(len(spec.catalog))
        self.ledger.set_retired(spec.retired_designs)
        self.spec, self.budget = spec, Budget(spec, self.tallies)
        self.source = source_of(spec)(spec, self.tallies, self.budget, self.progress.source)
        self._renew_planner()

    def _renew_planner(self) -> None:
        in_play, tallies = self.source.in_play(), self.tallies
        self.planner = Planner(
            self.spec, in_play, tallies, self.budget, self.progress, self.archive
        )

    @classmethod
    def start(
        cls,
        spec: StudySpec,
        archive: Archive,
        now: float,
        recorded: Mapping[int, list[Row]] | None = None,
    ) -> Self:
        """Begin a study: count its prior results, and plan its first step.

        `recorded` results are taken in place of the prior ones, and are paired as they stand.
        """
        tallies = Tallies(len(spec.catalog), len(spec.measures))
        study = cls(spec, archive, Progress(now), tallies)
        for design, rows in (recorded or spec.prior_rows).items():
            if rows:
                judged = np.array(rows) if recorded else spec.prior_values[design]
                study.ledger.receive_prior(design, rows, spec.measuring.values(judged))
        for values in (spec.prior_results or {}).values():
            study._note_unnamed_keys(values)
        study.source.begin()
        study._renew_planner()
        study._test_and_plan(now)
        return study

    @classmethod
    def at_rest(cls, spec: StudySpec, archive: Archive, tallies: Tallies) -> Self:
        """Judge results that are already in `archive` and `tallies`, with no time left for more."""
        study = cls(spec, archive, Progress(0.0), tallies)
        study._test_and_plan(0.0)
        if ending := study._ending_without_more():
            study._finish(ending, 0.0)
        return study

    @classmethod
    def restore(
        cls, spec: StudySpec, archive: Archive, saved: Saved, tallies: Tallies | None = None
    ) -> Self:
        """Rebuild a study from what was saved of it.

        The `tallies` of an earlier state may be taken over, and `saved` then needs only newer ones.
        """
        tallies = tallies or Tallies(len(spec.catalog), len(spec.measures))
        if tallies.origin.shape[1] != len(spec.measures):  # All their moments are in `saved`.
            tallies.take_moments(Tallies(len(tallies.counted), len(spec.measures)))
        tallies.load(saved.tallies)
        progress = Progress.load(saved.progress)
        if progress.edition == 1:
            spec = FirstEditionSpec.of(spec)
        study = cls(spec, archive, progress, tallies)
        study.planner.load_pairs(saved.pairs)
        if saved.verdict:
            verdict = Verdict.load(saved.verdict).with_margin(spec, study.planner)
            study.verdict = study._saved_verdict = verdict
        return study

    def take_changes(self) -> Changes:
        """What has changed since the last call, apart from what went to the archive."""
        verdict = None
        if self.verdict is not self._saved_verdict:
            verdict = self.verdict.dump() if self.verdict else {}
        spec = None if self.spec is self._saved_spec else self.spec
        self._saved_verdict, self._saved_spec = self.verdict, self.spec
        return Changes(
            progress=self.progress.dump(),
            verdict=verdict,
            spec=spec,
            tallies=self.tallies.take_changes(),
            pairs=self.planner.take_pairs(),
        )

    @property
    def catalog(self) -> Sequence[Candidate]:
        """All of the study's designs, in the order in which it gained them."""
        return self.source.catalog

    @property
    def state(self) -> State:
        return self.progress.state

    @property
    def stop_reason(self) -> StopReason | None:
        return self.progress.stop_reason

    @property
    def total_reps(self) -> int:
        """Counted replications."""
        return self.ledger.total_counted

    @property
    def pending_reps(self) -> int:
        """Replications that are leased, or whose results wait their turn."""
        return self.ledger.total_pending

    @property
    def total_cost(self) -> float:
        return float(self.tallies.counted @ self.budget.costs())

    @property
    def due_at(self) -> float:
        """Before this time `advance` changes nothing."""
        return min(self.ledger.next_expiry, self._deadline)

    @property
    def _deadline(self) -> float:
        if self.spec.deadline_seconds is None or self.progress.state == "finished":
            return math.inf
        return self.progress.created_at + self.spec.deadline_seconds

    def seeds(self, lease: Lease) -> list[int]:
        return self._seeds_for(lease.design).of(lease.design, lease.first_rep, lease.reps)

    def _seeds_for(self, design: int) -> Seeds:
        """A search never shares its random numbers: it would fit itself to those few."""
        return self._search_seeds if design in self.spec.explored_designs else self._seeds

    def seconds_left(self, lease: Lease) -> float | None:
        """From when the lease went out or was last extended, to the deadline if there is one."""
        left = self._deadline - (lease.expires_at - self.spec.lease_seconds)
        return left if math.isfinite(left) else None

    def seed_of(self, design: int, rep: int) -> int | None:
        """None for a prior result."""
        is_prior = rep < len(self.spec.prior_rows.get(design, ()))
        return None if is_prior else self._seeds_for(design).of(design, rep, 1)[0]

    def wants(self, lease: Lease) -> bool:
        """Whether the lease's results could still count. If not, its worker may stop."""
        if self.state == "finished" or lease.design in self.spec.retired_designs:
            return False
        return bool(self.ledger.missing(lease.design, lease.span))

    def advance(self, now: float) -> None:
        """Expire leases, and finish the study if its deadline has passed."""
        if now >= self.ledger.next_expiry:
            self.ledger.expire(now)
        if now >= (deadline := self._deadline):
            self._run_out("deadline", deadline)

    def ask(
        self,
        now: float,
        worker: str | None = None,
        max_reps: int | None = None,
        *,
        may_compute: bool = True,
    ) -> list[Lease]:
        """Lease up to `max_reps` replications, or the rest of the step. No lease means "later".

        A caller who must not wait for a search turns `may_compute` off, and sees to `slow_work`.
        """
        if max_reps is not None and max_reps < 1:
            raise invalid("max_reps", f"must be at least 1, not {max_reps}")
        self.advance(now)
        if self.state == "running" and self.spec.cost == "measured" and self.budget.cost_left() < 0:
            self.ledger.retract()
            self._test_and_plan(now)
        is_stuck = self.state == "paused" and self.progress.error is not None
        if is_stuck and self.overseer.blames_lone_worker(worker, now):
            self._run()
        if self.state != "running" or self.overseer.is_resting(worker, now):
            return []
        self.overseer.offer_hung_leases()
        if self.source.must_stop_exploring(now, self.progress):
            self.ledger.retract()
        if may_compute and (work := self.slow_work(now)):
            self.accept(work(), now)
        if not self.ledger.has_work and self.state == "running":
            self._plan()
        if self.progress.pace_start is None:
            self.progress.pace_start = [now, self.total_reps]
        # Time may run out at any moment, so every design first gets what an answer needs.
        first_reps = FEWEST_REPS_TO_JUDGE if self.spec.deadline_seconds and max_reps else 0
        return self.ledger.hand_out(worker, max_reps, now + self.spec.lease_seconds, first_reps)

    def slow_work(self, now: float) -> SlowWork | None:
        """The computation that must be done before there is more to hand out, if there is one.

        It reads nothing of the study when it runs. Give what it returns to `accept`.
        """
        if self.source.is_exploring and self.state == "running" and not self.ledger.has_work:
            return self.source.slow_work(now, self.progress)
        return None

    def accept(self, proposal: object, now: float) -> None:
        """Plan the step that `slow_work` has proposed, unless the study has moved on since."""
        self.advance(now)
        if self.state == "finished" or (step := self.source.accept(proposal)) is None:
            return
        self._follow(self.source.spec)
        self.ledger.promise(step.designs, self.budget.affordable(*step))
        self.progress.update_pace(now, self.total_reps)
        if not self.source.is_exploring:
            self.progress.next_test = 0
            self._test_and_plan(now)
        elif self.ledger.idle:
            self._run_out("budget", now)

    def tell(self, number: int, values: object, now: float, seconds: object = None) -> None:
        """Take a lease's results. The same results again change nothing; others are a conflict."""
        lease = self.ledger.find(number)
        rows = self._checked_results(lease, values)
        durations, fingerprint = parse_seconds(seconds, lease.reps), digest(rows)
        if lease.digest not in (None, fingerprint):
            raise ConflictError("this lease already has other results, and the first ones stand")
        self.advance(now)
        if lease.digest is None:
            self.ledger.receive(lease, rows, durations, fingerprint)
            self.overseer.note_results(lease, now)
            self._note_unnamed_keys(values)
            if self.state != "finished":
                self._count(lease.design, lease.reps)
                is_ahead = lease.first_rep >= self.spec.initial_reps
                if is_ahead and not self.source.is_exploring and not self.planner.ready():
                    self.progress.leases_ahead += 1
                self._test_and_plan(now)

    def _checked_results(self, lease: Lease, values: object) -> list[Row]:
        rows = parse_values(values, self.spec.output_names)
        if len(rows) != lease.reps:
            cause = f"has {len(rows)} entries, but the lease has {lease.reps} replications"
            if len(rows) < lease.reps:
                cause += f": values[{len(rows)}] is missing"
            raise invalid("values", cause)
        if exact := self.spec.exact_outputs:
            measure = self.spec.measuring.rows
            known = self.ledger.any_result(lease.design, measure)
            refuse_second_values(measure(rows), known, exact)
        return rows

    def _note_unnamed_keys(self, values: object) -> None:
        if keys := unnamed_keys(values, self.spec.output_names):
            known = dict.fromkeys([*self.progress.unnamed_keys, *keys])
            self.progress.unnamed_keys = list(known)[:MOST_UNNAMED_KEYS]

    def fail(self, number: int, error: str, now: float) -> None:
        """Offer a lease's replications again. Skipping one would bias the mean.

        A replication's third failure pauses the study, unless it can be put down to its worker.
        """
        lease = self.ledger.find(number)
        self.advance(now)
        if lease.state not in ("open", "expired"):
            return
        self.ledger.give_back(lease, error)
        if not self.wants(lease):
            return
        progress = self.progress
        failures = retries.with_failure(progress.failures, lease)
        missing = self.ledger.missing(lease.design, lease.span)
        worn_out = retries.worn_out(failures, lease.design, missing)
        if self.overseer.blames_worker(lease, error, now, would_pause=worn_out is not None):
            # The other workers get as many tries at these replications as this one had.
            progress.failures = retries.without_overlap(failures, lease)
            return
        progress.failures = failures
        if worn_out is not None:
            (rep, times), name = worn_out, self.catalog[lease.design].name
            seed = self.seed_of(lease.design, rep)
            progress.state = "paused"
            progress.error = (
                f"Replication {rep} of {name} (seed {seed}) failed {times} times: {error}"
            )

    def record_simulator(self, report: SimulatorReport, now: float) -> None:
        """Note what a worker's simulator is, or in what it differs from the one on record."""
        self.advance(now)
        self.overseer.record_simulator(report, now)

    def heartbeat(self, number: int, now: float) -> Lease:
        lease = self.ledger.find(number)
        self.advance(now)
        if self.state != "finished":
            self.overseer.note_heartbeat(lease, self.spec.lease_seconds, now)
        self.ledger.extend(lease, now + self.spec.lease_seconds)
        return lease

    def release(self, number: int, now: float) -> None:
        lease = self.ledger.find(number)
        self.advance(now)
        if lease.state == "open":
            self.ledger.give_back(lease)

    def pause(self, now: float) -> None:
        """Hand out no more leases. Results still count, and the deadline still runs."""
        self._advance_unfinished("paused", now)
        self.progress.state = "paused"

    def resume(self, now: float) -> None:
        self._advance_unfinished("resumed", now)
        if self.state == "paused":
            self.overseer.forget_failures()
            self._run()

    def cancel(self, now: float) -> None:
        if self.stop_reason != "cancelled":
            self._advance_unfinished("cancelled", now)
            self._finish("cancelled", now)

    def amend(self, patch: SpecPatch, now: float) -> None:
        """Change the designs, the question or a limit, reopen the study, and test it afresh.

        Every result is kept. A patch that leaves the study as it is does nothing, and one that
        changes only labels reopens nothing.
        """
        old, spec, progress = self.spec, self.spec.amended(patch), self.progress
        record = changing.record_of(old, spec, self.verdict, self.stop_reason, now, self.total_reps)
        if record is None:
            self.advance(now)
            return
        changes_designs = bool(record["added"]["count"] or record["retired"]["count"])
        is_relabelling = not changes_designs and record["fields"].keys() <= LABELS
        if self.stop_reason == "cancelled" and not is_relabelling:
            raise ConflictError("a cancelled study cannot be reopened")
        changing.refuse_overshoot(old, spec, self.tallies, self.budget.costs())
        if record["added"]["count"]:
            changing.refuse_if_too_late(spec, now - progress.created_at)
        moments = None
        if (spec.measuring, spec.exact_outputs) != (old.measuring, old.exact_outputs):
            moments = changing.moments_for(spec, self.tallies, self.archive)

        self.advance(now)
        progress.changes = [*progress.changes, record][-changing.MOST_CHANGES :]
        progress.has_retired |= record["retired"]["count"] > 0
        if moments is not None:
            self.tallies.take_moments(moments)
            self.tallies.changed.update(range(len(moments.counted)))
        self._follow(spec)
        if is_relabelling:
            self._look_again()
        else:
            self._reopen(now, changes_designs, is_other_question=not old.asks_as(spec))

    def _look_again(self) -> None:
        """Let a finished study's verdict take in a new baseline. Its answer stays as it was."""
        is_current = self.verdict and self.planner.fewest_reps() >= FEWEST_REPS_TO_JUDGE
        if self.verdict and is_current and self.state == "finished":
            seen = self._verdict_on(self.planner.assess(self.total_reps))
            self.verdict = self.verdict.with_observations_of(seen)

    def _reopen(self, now: float, changes_designs: bool, *, is_other_question: bool) -> None:
        """Go on after a change: count the results that came after the end, and test afresh."""
        progress, retired = self.progress, self.spec.retired_designs
        self.ledger.retract()
        if is_other_question or changes_designs:
            self.verdict = None
            (self.source.begin if is_other_question else self.source.after_change)()
            self._renew_planner()
        was_stuck_on_retired = progress.error and retired & retries.designs_of(progress.failures)
        if self.state == "finished" or was_stuck_on_retired:
            self._run()
        for design in list(self.ledger.waiting):
            self._count(design, 1)
        progress.next_test, progress.awaits_reach, progress.leases_ahead = 0, False, 0
        self._test_and_plan(now)
        if now >= self._deadline:
            self._run_out("deadline", now)

    def _advance_unfinished(self, verb: str, now: float) -> None:
        if self.state == "finished" or now >= self._deadline:
            reason = self.stop_reason or "deadline"
            raise ConflictError(f"the study has finished ({reason}), so it cannot be {verb}")
        self.advance(now)

    def _run(self) -> None:
        progress = self.progress
        progress.state, progress.failures = "running", []
        progress.stop_reason = progress.finished_at = progress.error = progress.pace_start = None

    def _count(self, design: int, lease_reps: int) -> None:
        """Count what the design's order allows, and note whether a straggler now blocks it."""
        self.ledger.count(design, self.spec.measuring.rows)
        is_retired = design in self.spec.retired_designs
        backlog = 0 if is_retired else len(self.ledger.waiting.get(design, ()))
        if backlog or self.tallies.blocked.item(design):
            lead = LEAD_PER_WORKER * self.progress.leasing.most_workers * lease_reps
            self.tallies.blocked[design] = backlog >= max(
                lead, self.spec.step_after(self.total_reps)
            )
            self.tallies.changed.add(design)
        if failures := self.progress.failures:
            self.progress.failures = retries.still_open(failures, self.tallies.counted)

    def _test_and_plan(self, now: float) -> None:
        """Test the stop if that is due. If nothing is left to run, plan a step or else finish."""
        is_due = self.total_reps >= self.progress.next_test or self.ledger.idle
        if not is_due or self.source.is_exploring:
            return
        if self.planner.ready():
            assessment = self._test(now)
            sequel = self.source.after_test(assessment)
            if sequel is Next.OTHER_DESIGNS:
                self.ledger.retract()
                self._follow(self.source.spec)
                self.progress.next_test = 0
            ending = assessment.ending if sequel is Next.MAY_END else None
            self.progress.awaits_reach = ending is not None and assessment.lacks_reach
            if ending and not self.progress.awaits_reach:
                self._finish(ending, now)
                return
        if self.ledger.idle:
            self._plan()
            if self.ledger.idle:
                self._run_out("budget", now)

    def _plan(self) -> None:
        if not self.source.is_exploring:
            self.ledger.promise(self.planner.in_play, self.planner.next_step(self.total_reps))

    def _test(self, now: float) -> Assessment:
        assessment = self.planner.assess(self.total_reps)
        self.verdict = verdict = self._verdict_on(assessment)
        self.progress.next_test = self.total_reps + self.spec.step_after(self.total_reps)
        self.progress.leases_ahead = 0
        self.overseer.look_for_repeats()
        self.progress.update_pace(now, self.total_reps)
        leader = next(iter(verdict.groups[0]), None)
        figures = verdict.apcs, verdict.guaranteed_confidence
        self.archive.add_test(
            HistoryPoint(self.total_reps, now, *figures, leader, self.spec.confidence)
        )
        return assessment

    def _verdict_on(self, assessment: Assessment) -> Verdict:
        return Verdict.of(assessment, self.spec, self.planner)

    def _run_out(self, reason: StopReason, now: float) -> None:
        """Finish with the best answer that the counted results allow."""
        in_play_reps = self.tallies.counted[self.planner.in_play].sum()
        stale = self.verdict is None or self.verdict.total_reps != in_play_reps
        if stale and in_play_reps and self.planner.fewest_reps() >= FEWEST_REPS_TO_JUDGE:
            assessment = self._test(now)
            may_end = self.planner.ready() and (self.source.is_final or self.progress.awaits_reach)
            ending = assessment.ending if may_end else None
            self.progress.awaits_reach = ending is not None and assessment.lacks_reach
            if ending and not assessment.lacks_reach:
                reason = ending
        self._finish(self._ending_without_more() or reason, now)

    def _ending_without_more(self) -> Ending | None:
        """How a study that only waits for rare events ends, if it can have no more results.

        The default `rarest_event` takes only what the budget and the deadline leave. One that
        the user gave is a demand, and the study then ends without its confidence.
        """
        if self.progress.awaits_reach and self.spec.rarest_event is None:
            return self.planner.assess(self.total_reps).ending
        return None

    def _finish(self, reason: StopReason, now: float) -> None:
        self.ledger.retract()
        self.overseer.look_for_repeats(is_last=True)
        progress = self.progress
        progress.state, progress.stop_reason, progress.finished_at = "finished", reason, now
