import re

import numpy as np
import pytest

import nextrep
from benchmarks.gallery import references
from nextrep.simulators import load
from nextrep.simulators.bike_rebalancing import city, read_snapshot, saving, van
from nextrep.simulators.bike_rebalancing.snapshot import hour_of
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study
from tests.simulators.bike_rebalancing.feeds import feed, saved
from tests.support.command_line import call

TWIN = load("bike-rebalancing")


@pytest.mark.parametrize("seed", range(8))
def test_plans_differ_fit_the_shift_and_the_van_and_shun_closed_stations(tmp_path, seed):
    rng = np.random.default_rng(seed)
    bikes = rng.integers(0, city.DOCKS, endpoint=True).tolist()
    snapshot = read_snapshot(saved(tmp_path, feed(bikes=bikes))) | {
        "time": f"2026-06-09T{3 * seed + 2:02}:45:00-07:00",
        "renting": (rng.random(35) < 0.9).tolist(),
        "returning": (rng.random(35) < 0.9).tolist(),
    }
    nothing, *plans = van.plans(snapshot).values()

    assert nothing == []
    assert len(set(map(str, plans))) == len(plans) > 1
    for stops in plans:
        times, stations, left = np.array(list(van.timetable(stops, hour_of(snapshot)))).T
        assert times[-1] <= hour_of(snapshot) + van.SHIFT_HOURS + 1e-9
        assert -van.CAPACITY <= left.cumsum().min() < left.cumsum().max() == left.sum() == 0
        assert all(snapshot["renting"][i] and snapshot["returning"][i] for i in map(int, stations))


def test_the_saving_on_fresh_days_is_that_of_the_long_run():
    reference = references.read("bike-rebalancing")
    [[best]], means = reference["selection"], reference["means"]
    designs = {design["name"]: design["params"] for design in TWIN.study()["designs"]}
    found = saving(designs[best])

    # One and a half 99% margins are 3.9 standard errors, or 3.5 with the long run's own error.
    expected = means["do-nothing"][0] - means[best][0]
    assert found.saved == pytest.approx(expected, abs=1.5 * found.margin)
    assert found.margin < found.saved / 10


def test_a_city_with_nothing_to_move_gets_that_answer_and_a_weekend_a_warning(tmp_path):
    sunday = feed("3.0", bikes=[0] * 35) | {"last_updated": "2026-06-07T01:00:00-07:00"}
    result = nextrep.select(TWIN.simulate, **TWIN.study(saved(tmp_path, sunday)), seed=1)

    assert result.best["stops"] == []
    assert re.search("The van can stay in.*\nWarning: .* weekend", TWIN.explain(result.best))


def test_the_deadline_ends_the_study_with_the_best_plan_so_far():
    spec = parse_spec(TWIN.study() | {"seed": 1})
    study = Study.start(spec, MemoryArchive(), now=0)
    for lease in study.ask(now=0):
        params = spec.catalog[lease.design].params
        study.tell(lease.number, [TWIN.simulate(params, s) for s in study.seeds(lease)], now=1)

    assert study.ask(now=spec.deadline_seconds + 1) == []
    assert study.stop_reason == "deadline"
    assert spec.catalog[study.verdict.groups[0][0]].params["stops"]


def test_the_demo_plans_from_an_operators_feed(tmp_path, operator, capsys):
    url = f"{operator}/{saved(tmp_path, feed()).name}"
    outcome = call(capsys, "demo", "bike-rebalancing", "--snapshot", url, "--seed", 1)

    assert outcome.status == 0, outcome.err
    assert "bike-rebalancing 2026-06-09 16:30" in outcome.out
    assert re.search(r"^by 16:4\d  take ", outcome.out, re.MULTILINE)
    saved_riders, margin = re.search(r"This plan saves (\S+) ± (\S+)", outcome.out).groups()
    assert float(saved_riders) > float(margin)
