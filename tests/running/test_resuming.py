"""`select` on a database, called again."""

import random
from contextlib import closing
from functools import partial

import pytest

import nextrep
from nextrep.service import Service

STUDY = {"grid": {"x": [0, 1, 2]}, "direction": "min", "seed": 1}


class Simulator:
    """Counts its calls, and raises `error` from call number `stop_at` on."""

    def __init__(self, stop_at=None, error=KeyboardInterrupt):
        self.calls, self.stop_at, self.error = 0, stop_at, error

    def __call__(self, design, seed):
        if self.calls == self.stop_at:
            raise self.error
        self.calls += 1
        return random.Random(seed).gauss(design["x"], 3)


@pytest.fixture
def select(tmp_path):
    def select(simulate, **fields):
        return nextrep.select(simulate, database=tmp_path / "nextrep.db", **STUDY | fields)

    return select


def values(result):
    return [row["value"] for row in result.results()]


@pytest.mark.parametrize(
    ("error", "raised"), [(KeyboardInterrupt,) * 2, (RuntimeError, nextrep.SimulatorError)]
)
def test_a_broken_off_study_continues_as_if_nothing_had_happened(select, error, raised):
    unbroken = nextrep.select(Simulator(), **STUDY)
    with pytest.raises(raised):
        select(Simulator(stop_at=75, error=error))
    resumed = select(rest := Simulator())
    assert values(resumed) == values(unbroken)
    assert rest.calls <= unbroken.total_reps - (75 - 20)


def test_the_leases_of_a_killed_run_are_not_waited_for(select, tmp_path):
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        study = service.create_study(STUDY | {"name": "killed", "lease_seconds": 1e6})["id"]
        service.ask(study)
    assert select(Simulator(), name="killed", lease_seconds=1e6).status["id"] == study


def test_a_larger_budget_goes_on_from_the_results_so_far_and_keeps_the_drawn_seed(select):
    first = select(Simulator(), seed=None, stop="budget", max_reps=30)
    second = select(more := Simulator(), seed=None, stop="budget", max_reps=50)
    assert (second.status["id"], second.total_reps, more.calls) == (first.status["id"], 50, 20)


@pytest.mark.parametrize(("name", "calls"), [("kept", 0), (None, 30)])
def test_a_finished_study_is_returned_only_if_it_was_named(select, name, calls):
    select(Simulator(), name=name, max_reps=30)
    assert select(again := Simulator(), name=name, max_reps=30).total_reps == 30
    assert again.calls == calls


@pytest.mark.parametrize("change", [{"direction": "max"}, {"grid": {"x": [0, 1, 3]}}, {"seed": 2}])
def test_another_question_never_inherits_results(select, change):
    first = select(Simulator(), name="same", max_reps=30)
    second = select(again := Simulator(), name="same", max_reps=30, **change)
    assert again.calls == 30
    assert second.status["id"] != first.status["id"]
    assert len(first.results()) == 30


def test_a_budget_below_what_was_spent_starts_a_new_study(select):
    select(Simulator(), stop="budget", max_reps=50)
    assert select(Simulator(), stop="budget", max_reps=30).total_reps == 30


def test_a_confident_study_is_reopened_for_more_confidence_but_not_for_more_budget(select):
    study = select(Simulator(), confidence=0.9).status["id"]
    assert select(Simulator(), confidence=0.95).status["id"] == study
    assert select(Simulator(), confidence=0.95, max_reps=10**6).status["id"] != study


def shifted(design, seed, by):
    return by + design["x"] + seed % 2


@pytest.mark.parametrize("name", [None, "named"])
def test_two_simulators_of_one_name_get_a_study_each_and_each_continues_its_own(
    select, name, caplog
):
    def run(by, budget, **options):
        study = {"name": name, "stop": "budget", "max_reps": budget}
        return select(partial(shifted, by=by), **study, **options).status["id"]

    first, second = run(0, 30), run(100, 35)
    assert first != second
    assert f"changed since study {first}, in the function" in caplog.text
    assert "same_simulator=True" in caplog.text
    assert (run(0, 40), run(100, 45)) == (first, second)
    assert run(200, 50, same_simulator=True) == second


def test_a_study_without_a_digest_adopts_one(select, tmp_path):
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        study = service.create_study(STUDY | {"name": "old"})["id"]
        [lease] = service.ask(study, max_reps=2)["leases"]
        service.tell(lease["id"], [0, 1])
    status = select(Simulator(), name="old").status
    [change] = status["simulator"]["changes"]
    assert (status["id"], change["reason"], change["total_reps"]) == (study, "adopted", 2)
    assert status["simulator"]["name"].endswith("Simulator")
