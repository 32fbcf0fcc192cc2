"""`reuse`: edit the call, run it again, and pay only for what is new."""

import random

import pandas as pd
import pytest

import nextrep

STUDY = {"grid": {"x": [1, 2, 3]}, "direction": "min", "seed": 1, "name": "line"}


class Simulator:
    def __init__(self):
        self.runs = []

    def __call__(self, design, seed):
        self.runs.append((design.name, seed))
        return random.Random(seed).gauss(design["x"], 1)


def another(design, seed):
    return random.Random(seed).gauss(-design["x"], 1)


@pytest.fixture
def select(tmp_path):
    def select(simulate, **fields):
        return nextrep.select(simulate, database=tmp_path / "nextrep.db", **STUDY | fields)

    return select


@pytest.mark.parametrize(
    ("edit", "selection"),
    [
        ({"grid": {"x": [3, 2, 1, 0]}}, [["x=0"]]),
        ({"grid": {"x": [2, 3]}}, [["x=2"]]),
        ({"direction": "max"}, [["x=3"]]),
        ({"grid": {"x": [0, 2, 3]}, "goal": "ranking"}, [["x=0"], ["x=2"], ["x=3"]]),
    ],
)
def test_an_edited_call_keeps_every_result_and_repeats_none(select, edit, selection):
    simulate = Simulator()
    first, second = select(simulate), select(simulate, reuse=True, **edit)
    assert (second.status["id"], second.selection) == (first.status["id"], selection)
    assert len(set(simulate.runs)) == len(simulate.runs) == second.total_reps

    for again in (select(simulate, reuse=True, **edit), select(simulate, **edit)):
        assert again.status == second.status


def test_without_reuse_a_new_study_starts_with_a_note(select, caplog):
    first, second = select(Simulator()), select(Simulator(), grid={"x": [0, 1, 2, 3]})
    assert second.status["id"] != first.status["id"]
    assert "could be reused: add reuse=True" in caplog.text


def test_the_results_of_a_changed_simulator_are_never_reused(select, caplog):
    first, second = select(Simulator()), select(another, grid={"x": [0, 1, 2, 3]}, reuse=True)
    assert second.status["id"] != first.status["id"]
    assert "The simulator has changed" in caplog.text


@pytest.mark.parametrize(
    "edit",
    [
        {"seed": 2},
        {"common_random_numbers": True},
        {"grid": None, "designs": [{"name": f"x={x}", "params": {"x": x + 9}} for x in (1, 2)]},
    ],
    ids=["seed", "common_random_numbers", "designs"],
)
def test_a_difference_that_no_change_makes_up_is_named(select, caplog, edit, request):
    first, second = select(Simulator()), select(Simulator(), reuse=True, **edit)
    assert second.status["id"] != first.status["id"]
    assert f"differs in `{request.node.callspec.id}`" in caplog.text


def test_a_search_that_was_broken_off_is_continued_by_the_same_call(select):
    class Interrupted(Simulator):
        def __call__(self, design, seed):
            if len(self.runs) == 70 and not self.runs.append(None):
                raise KeyboardInterrupt
            return super().__call__(design, seed)

    study = {"grid": None, "space": {"x": {"low": 0, "high": 5000}}, "search_reps": 120}
    simulate = Interrupted()
    with pytest.raises(KeyboardInterrupt) as interrupt:
        select(simulate, **study)
    resumed = select(simulate, **study)
    assert resumed.status["id"] == interrupt.value.result.status["id"]
    assert resumed.best == nextrep.select(Simulator(), **STUDY | study).best


def test_reuse_needs_somewhere_to_reuse_from():
    with pytest.raises(nextrep.InvalidInputError, match="needs a `database` or a `server`"):
        nextrep.select(Simulator(), reuse=True, **STUDY)


def test_a_frames_cost_column_gets_a_warning():
    frame = pd.DataFrame({"x": [1, 9], "cost": [5, 6]})
    with pytest.warns(UserWarning, match="`cost` column is passed to the simulator"):
        assert nextrep.select(Simulator(), frame, direction="min").best["cost"] == 5


def test_a_misspelt_design_in_prior_results_is_not_offered_anothers_name():
    def refusal(name):
        with pytest.raises(nextrep.InvalidInputError) as refused:
            nextrep.select(Simulator(), prior_results={name: [1.0]}, **STUDY)
        return str(refused.value)

    assert "did you mean" not in refusal("x=4")
    assert "did you mean `x=1`" in refusal("X = 1")
