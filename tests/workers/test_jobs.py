"""What a function is given and may give back, through `select`."""

import os
import random
from contextlib import closing
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import nextrep
from nextrep import SimulatorError
from nextrep.service import Service
from nextrep.workers import jobs, loop

STUDY = {"grid": {"x": [0, 1, 5]}, "direction": "min", "seed": 1}


def one(design, seed):
    return random.Random(seed).gauss(design["x"], 1)


def values(result):
    return [row["value"] for row in result.results()]


def test_every_replication_sees_the_params_as_given():
    def appending(design, seed):
        design["to"]["do"].append(seed)
        return len(design["to"]["do"])

    designs = {"a": {"to": {"do": []}}, "b": {"to": {"do": [1]}}}
    result = nextrep.select(appending, designs, direction="min", max_reps=40)
    assert set(values(result)) == {1, 2}
    assert result.best["to"] == {"do": []}


def test_what_a_function_does_to_its_process_does_not_reach_the_study(tmp_path):
    def meddling(design, seed):
        np.seterr(all="raise")
        os.chdir(tmp_path)
        return one(design, seed)

    settings = np.geterr()
    result = nextrep.select(meddling, database="studies.db", **STUDY)
    assert values(result) == values(nextrep.select(one, **STUDY))
    assert np.geterr() == settings


@pytest.mark.parametrize("form", [list, np.array, pd.Series, lambda x: np.array(x)[:, None]])
def test_a_vectorised_function_gives_the_same_study_in_fewer_calls(form):
    calls = []

    def many(design, seeds):
        calls.append(seeds)
        return form([one(design, seed) for seed in seeds])

    result = nextrep.select(many, vectorized=True, **STUDY)
    assert values(result) == values(nextrep.select(one, **STUDY))
    assert [len(seeds) for seeds in calls[:3]] == [10] * 3


@pytest.mark.parametrize("form", [dict, pd.DataFrame, lambda x: pd.DataFrame(x).to_dict("records")])
def test_a_vectorised_function_may_have_several_outputs(form):
    def many(design, seeds):
        return form({"cost": np.array(seeds) % 2 + design["x"], "seed": seeds})

    outputs = [{"name": "cost", "direction": "min"}, {"name": "seed", "direction": "min"}]
    study = {"grid": STUDY["grid"], "outputs": outputs, "goal": "pareto", "max_reps": 30}
    rows = nextrep.select(many, vectorized=True, **study).results()
    assert [row["value"]["seed"] for row in rows] == [row["seed"] for row in rows]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (lambda seeds: 1.0, "not a value for each seed"),
        (lambda seeds: [1.0, *seeds], "2 values for 1 seeds"),
        (lambda seeds: np.ma.array(seeds, mask=True), "not a finite number"),
    ],
)
def test_a_vectorised_function_must_give_a_number_for_each_seed(returned, cause):
    with pytest.raises(SimulatorError, match=cause):
        nextrep.select(lambda design, seeds: returned(seeds), vectorized=True, **STUDY)


@pytest.mark.parametrize(("seconds", "deadline"), [([0, 0, 1], 2.5), ([0.04] * 20, 4)])
def test_a_deadline_finds_an_answer_ready_and_nothing_begins_after_it(
    monkeypatch, seconds, deadline
):
    class Clock:
        now, begun = 1e9, []

        def time(self):
            return self.now

        def simulate(self, design, seed):
            self.begun.append(self.now - 1e9)
            self.now += seconds[design["x"]]
            return seed % 7

    clock = Clock()
    monkeypatch.setattr(loop, "time", clock)
    for name in ("time", "perf_counter"):
        monkeypatch.setattr(jobs, name, clock.time)
    with closing(Service.open("nextrep.db", clock.time)) as service:
        fields = {"grid": {"x": range(len(seconds))}, "deadline_seconds": deadline}
        study = service.create_study(STUDY | fields)["id"]
        nextrep.work(clock.simulate, study, service)
        status = service.status(study)
    assert max(clock.begun) < deadline
    assert (status["stop_reason"], len(status["selection"])) == ("deadline", 1)


def test_an_interrupted_select_hands_over_what_it_had_found():
    calls = iter(range(1000))

    def interrupted(design, seed):
        if next(calls) == 150:
            raise KeyboardInterrupt
        return one(design, seed)

    with pytest.raises(KeyboardInterrupt) as interrupt:
        nextrep.select(interrupted, stop="budget", **STUDY)
    result = interrupt.value.result
    assert 130 <= len(result.results()) <= 150
    assert (result.best["x"], result.stop_reason) == (0, "interrupted")
    assert "x=0" in str(result)


@pytest.mark.parametrize("on_server", [False, True])
def test_decimals_and_fractions_are_params_like_other_numbers(request, on_server):
    where = {"server": request.getfixturevalue("server").url} if on_server else {}
    grid = {"x": [Decimal("0.1"), Decimal(20), Fraction(81, 2)]}
    designs = nextrep.select(one, **STUDY | {"grid": grid}, **where).status["designs"]
    assert [design["name"] for design in designs] == ["x=0.1", "x=20", "x=40.5"]
