"""Any order of actions keeps the books, and a study that is reloaded equals one that never was."""

import json

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from nextrep import NextrepError
from nextrep.findings.status import status
from nextrep.specs import StudySpec, parse_patch
from nextrep.studies import Saved, Study
from tests.driving import start

KINDS = [
    {},
    {"common_random_numbers": True},
    {"tolerance": 0.05, "goal": {"kind": "top", "m": 2}},
    {"cost": "measured", "max_cost": 70},
    {"deadline_seconds": 40, "prior_results": {"d1": [0.5, 0.7, 0.1]}},
    {"rule": {"name": "oo-ocbam", "options": {"subset": 3, "steps_per_round": 1}}}
    | {"goal": {"kind": "top", "m": 1}, "k": 8},
]
VALUE = {"name": "value", "direction": "min"}
QUESTIONS = [
    {"direction": "max"},
    {"goal": "ranking", "rule": "auto", "outputs": [VALUE]},
    {"tolerance": "5%", "stop": "apcs"},
    {
        "goal": "best_feasible",
        "outputs": [VALUE, {"name": "low", "of": "value", "at_most": 1, "share": 0.6}],
    },
]
ANY = st.integers(0, 10**6)


class Twins(RuleBasedStateMachine):
    @initialize(kind=st.sampled_from(KINDS))
    def begin(self, kind):
        fields = {"name": "twin", "initial_reps": 2, "step_reps": 4, "lease_seconds": 10}
        self.kept, self.reloaded = (start(max_reps=60, **fields, **kind) for _ in range(2))
        self.saved = {"verdict": None, "tallies": {}, "pairs": None}
        self.now, self.leases, self.seeds = 0, [], {}
        self.first_results = {
            (design, rep): row
            for design, rows in self.kept.spec.prior_rows.items()
            for rep, row in enumerate(rows)
        }

    def both(self, action):
        outcomes = []
        for study in (self.kept, self.reloaded):
            before = status(study, "")
            try:
                outcomes.append(action(study))
            except NextrepError as error:
                assert status(study, "") == before
                outcomes.append(str(error))
        assert outcomes[0] == outcomes[1]
        return outcomes[0]

    def pick(self, choice):
        """Mostly an open lease, so that studies get somewhere."""
        pool = (choice % 4 and list(self.kept.ledger.leased.values())) or self.leases
        return pool[choice // 4 % len(pool)]

    @rule(size=st.sampled_from([None, 1, 3]))
    def ask(self, size):
        self.leases += self.both(lambda study: study.ask(self.now, "w", size))

    @precondition(lambda self: self.leases)
    @rule(choices=st.lists(ANY, min_size=1, max_size=4))
    def tell(self, choices):
        for choice in choices:
            self.post(self.pick(choice))

    @rule()
    def work(self):
        for lease in self.both(lambda study: study.ask(self.now)):
            self.leases.append(lease)
            self.post(lease)

    def post(self, lease):
        values = np.random.default_rng(lease.number).normal(size=lease.reps).tolist()
        seconds = lease.reps * (1 + lease.design / 2)
        assert self.both(lambda study: study.tell(lease.number, values, self.now, seconds)) is None
        for rep, value in zip(lease.span, values, strict=True):
            self.first_results.setdefault((lease.design, rep), (value,))

    @precondition(lambda self: self.leases)
    @rule(choice=ANY)
    def fail(self, choice):
        number = self.pick(choice).number
        self.both(lambda study: study.fail(number, "boom", self.now))

    @precondition(lambda self: self.leases)
    @rule(choice=ANY, action=st.sampled_from([Study.heartbeat, Study.release]))
    def keep_or_return(self, choice, action):
        number = self.pick(choice).number
        self.both(lambda study: action(study, number, self.now))

    @rule(seconds=st.sampled_from([1, 6, 11]))
    def wait(self, seconds):
        self.now += seconds

    @rule(action=st.sampled_from([Study.pause, Study.resume, Study.resume, Study.advance]))
    def steer(self, action):
        self.both(lambda study: action(study, self.now))

    @rule(changes=st.sampled_from([{"max_reps": 20}, {"max_reps": 90}, {"confidence": 0.6}]))
    def amend(self, changes):
        self.both(lambda study: study.amend(parse_patch(changes), self.now))

    @rule(choice=ANY, verb=st.sampled_from(["add", "retire"]))
    def change_designs(self, choice, verb):
        patch = parse_patch({verb: [f"d{choice % (len(self.kept.catalog) + 1)}"]})
        self.both(lambda study: study.amend(patch, self.now))

    @rule(changes=st.sampled_from(QUESTIONS))
    def ask_another_question(self, changes):
        self.both(lambda study: study.amend(parse_patch(changes), self.now))

    @rule()
    def reload(self):
        changes = self.reloaded.take_changes()
        self.saved["tallies"] |= changes.tallies
        self.saved["verdict"] = (
            self.saved["verdict"] if changes.verdict is None else changes.verdict
        )
        self.saved["pairs"] = changes.pairs or self.saved["pairs"]
        progress, verdict = json.loads(json.dumps([changes.progress, self.saved["verdict"]]))
        saved = Saved(progress, verdict, self.saved["tallies"], self.saved["pairs"])
        spec = StudySpec.model_validate(self.reloaded.spec.document())
        self.reloaded = Study.restore(spec, self.reloaded.archive, saved)

    @invariant()
    def the_twins_agree(self):
        assert status(self.kept, "") == status(self.reloaded, "")

    @invariant()
    def each_first_result_is_stored_once(self):
        archive = self.kept.archive
        stored = {(d, rep): row for d, rows in archive.results.items() for rep, row in rows.items()}
        assert stored == self.first_results
        assert sum(len(reps) for _, reps, _, _ in archive.receipts) == len(stored)

    @invariant()
    def the_moments_are_those_of_the_unbroken_prefix(self):
        for index, design in enumerate(status(self.kept, "")["designs"]):
            values = [self.first_results[index, rep][0] for rep in range(design["reps"])]
            if self.kept.state != "finished":
                assert (index, design["reps"]) not in self.first_results
            if len(values) > 1:
                mean, std = (
                    x["value"] if isinstance(x, dict) else x
                    for x in (design["mean"], design["std"])
                )
                assert (mean, std) == pytest.approx((np.mean(values), np.std(values, ddof=1)))

    @invariant()
    def a_replication_keeps_its_seed_and_shares_it_with_no_other_of_its_design(self):
        for lease in self.leases:
            for rep, seed in zip(lease.span, self.reloaded.seeds(lease), strict=True):
                assert self.seeds.setdefault((lease.design, rep), seed) == seed
        assert len({(design, seed) for (design, _), seed in self.seeds.items()}) == len(self.seeds)

    @invariant()
    def nothing_is_leased_twice_or_beyond_the_budget(self):
        held = [(x.design, rep) for x in self.kept.ledger.leased.values() for rep in x.span]
        assert len(set(held)) == len(held)
        assert self.kept.tallies.planned.sum() <= self.kept.spec.reps_budget

    def teardown(self):
        """Whatever happened, a worker can still finish the study."""
        if hasattr(self, "kept"):
            self.now += 11
            self.steer(Study.resume)
            for _ in range(100):
                self.work()
            assert self.kept.state == "finished"


Twins.TestCase.settings = settings(
    max_examples=25, stateful_step_count=40, derandomize=True, deadline=None, database=None
)
TestTwins = Twins.TestCase
