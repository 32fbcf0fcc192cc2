"""A searched study: its phases, and how the rest of the state machine serves it."""

import json

import numpy as np
import pytest

from nextrep.findings.search import phase, search_status, search_warnings
from nextrep.specs import parse_patch, parse_spec
from nextrep.studies import MemoryArchive, Saved, Study
from tests.driving import noise

AXIS = {"low": 0, "high": 60}
BOWL = {"space": {"x": AXIS, "y": AXIS}, "direction": "min", "seed": 1, "search_reps": 150}
BOWL |= {"tolerance": 1.0, "rarest_event": 1, "name": "bowl"}


def bowl(params, seed):
    return ((params["x"] - 40) ** 2 + (params["y"] - 20) ** 2) / 20 + noise(seed)


def start(**fields):
    return Study.start(parse_spec(BOWL | fields), MemoryArchive(), now=0)


def answer(study, lease, now=0):
    params = study.catalog[lease.design].params
    study.tell(lease.number, [bowl(params, seed) for seed in study.seeds(lease)], now)


def step(study, now=0, **options):
    leases = study.ask(now, **options)
    for lease in leases:
        answer(study, lease, now)
    return leases


def finish(study, **options):
    while study.state == "running":
        assert step(study, **options), "a lone worker was left waiting"
    return study


def winner(study):
    return study.catalog[study.verdict.groups[0][0]]


def gap(study):
    return bowl(winner(study).params, 0) - noise(0)


def test_a_search_is_followed_by_a_race_on_results_of_its_own():
    study = start()
    step(study)
    assert (phase(study), study.verdict) == ("search", None)
    found = search_status(finish(study))
    assert (phase(study), study.stop_reason, found["reps"]) == ("race", "confidence", 150)
    assert found["tried"] + found["raced"] == len(study.catalog)
    assert study.verdict.total_reps == study.total_reps - 150
    assert gap(study) <= 1
    assert not list(search_warnings(study))


def test_one_seed_gives_one_study_whatever_the_size_of_the_leases():
    whole, piecemeal = finish(start()), finish(start(), max_reps=1)
    assert whole.catalog == piecemeal.catalog
    assert whole.tallies.counted.tolist() == piecemeal.tallies.counted.tolist()


def test_only_the_race_shares_its_seeds():
    study = start(common_random_numbers=True)
    while phase(study) == "search":
        step(study)
    seeds = {
        design: [study.seed_of(design, rep) for rep in range(study.tallies.counted[design])]
        for design in range(len(study.catalog))
    }
    searched = [seed for design in study.spec.explored_designs for seed in seeds[design]]
    [raced] = {tuple(seeds[design]) for design in study.planner.in_play}
    assert len({*searched, *raced}) == len(searched) + len(raced)


def test_a_study_that_is_reloaded_after_every_step_is_the_same_study():
    kept, study = finish(start()), start()
    saved = {"spec": study.spec, "verdict": None, "tallies": {}, "pairs": None}
    while study.state == "running":
        step(study)
        changes = study.take_changes()._asdict()
        saved["tallies"] |= changes.pop("tallies")
        saved |= {part: value for part, value in changes.items() if value is not None}
        spec, progress = json.loads(json.dumps([saved["spec"].document(), saved["progress"]]))
        parts = Saved(progress, saved["verdict"], saved["tallies"], saved["pairs"])
        study = Study.restore(parse_spec(spec), study.archive, parts)
    assert (study.catalog, study.total_reps) == (kept.catalog, kept.total_reps)


def test_the_slow_work_can_be_done_elsewhere_and_counts_once():
    study = start()
    assert study.ask(0, may_compute=False) == []
    proposal = study.slow_work(0)()
    study.accept(proposal, 0)
    planned = study.tallies.planned.sum()
    study.accept(proposal, 0)
    assert study.tallies.planned.sum() == planned > 0
    assert study.slow_work(0) is None


def test_many_workers_get_work_while_a_batch_is_still_out():
    study = start(search_reps=400)
    held = [study.ask(0, f"w{n}", max_reps=1) for n in range(200)]
    assert all(held)
    for [lease] in held:
        answer(study, lease)
    assert finish(study).stop_reason == "confidence"


@pytest.mark.parametrize("limit", ["max_reps", "max_cost"])
@pytest.mark.parametrize("budget", [40, 300])
def test_a_fixed_budget_is_spent_exactly_and_gives_an_answer(limit, budget):
    study = finish(start(stop="budget", search_reps=None, **{limit: budget}))
    assert (study.total_reps, study.stop_reason, phase(study)) == (budget, "budget", "race")
    assert study.verdict.groups[0]


def test_the_search_leaves_the_race_some_of_the_time():
    study, now = start(search_reps=10**6, deadline_seconds=10, tolerance=1e-3), 0
    while study.state == "running":
        step(study, now := now + 0.1, max_reps=10)
    assert (study.stop_reason, phase(study)) == ("deadline", "race")
    assert study.verdict.groups[0]


def test_a_winner_on_the_edge_of_its_range_gets_a_warning():
    study = finish(start(space={"x": {"low": 0, "high": 25}, "y": AXIS}, tolerance=0.5))
    [warning] = search_warnings(study)
    assert "the high end of x" in warning


def test_the_race_can_lose_its_winner_and_gain_a_design_of_the_users():
    study = finish(start())
    first = winner(study).name
    study.amend(parse_patch({"retire": [first]}), now=0)
    assert winner(finish(study)).name != first
    own = {"name": "mine", "params": {"x": 40.5, "y": 90}}
    study.amend(parse_patch({"add": [own], "baseline": "mine"}), now=0)
    assert finish(study).stop_reason == "confidence"
    assert study.tallies.counted[study.spec.design_index["mine"]] >= 10


def test_another_question_searches_again():
    study = finish(start())
    study.amend(parse_patch({"direction": "max"}), now=0)
    assert phase(study) == "search"
    corner = winner(finish(study)).params
    assert np.allclose([corner["x"], corner["y"]], [0, 60], atol=1)
