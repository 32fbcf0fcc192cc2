"""Reading back what a study has recorded."""

import numpy as np
import pytest

from nextrep.client.protocols import all_results
from nextrep.errors import InvalidInputError, NotFoundError
from tests.support.studies import KINDS, THREE, finish, simulate


def with_prior(service, **values):
    return service.create_study({**THREE, "stop": "budget", "prior_results": values})["id"]


def test_pages_of_any_size_give_every_replication_once_in_order(service):
    study_id = with_prior(service, a=list(range(250)), c=list(range(101)))
    expected = [("a", rep, rep) for rep in range(250)] + [("c", rep, rep) for rep in range(101)]

    for limit in (37, 100, 250, 351):
        pages = [service.results(study_id, limit=limit)]
        while pages[-1]["next"]:
            pages.append(service.results(study_id, limit=limit, after=pages[-1]["next"]))
        assert all(page["items"] for page in pages)
        assert [(r["design"], r["rep"], r["value"]) for p in pages for r in p["items"]] == expected


def test_one_designs_results_are_read_alone_however_many_rows_hold_them(service):
    study_id = with_prior(service, a=[1], b=list(range(26_000)), c=[2])

    assert [row["value"] for row in all_results(service, study_id, "b")] == list(range(26_000))
    assert len(service.results(study_id, design="b", limit=10_000, after="0.0")["items"]) == 10_000


def test_a_result_that_waits_its_turn_is_listed_but_not_counted(service):
    study_id = with_prior(service, a=[7.0])
    for _ in "abc":
        service.ask(study_id, max_reps=2)
    [early] = service.ask(study_id, worker="quick", max_reps=1)["leases"]
    service.tell(early["id"], [3.0], seconds=[0.5])

    assert [list(row.values()) for row in service.results(study_id)["items"]] == [
        ["a", 0, None, 7.0, None, None, True],
        ["a", 3, early["seeds"][0], 3.0, 0.5, "quick", False],
    ]
    assert sum(service.histogram(study_id, "a")["counts"]) == 1


def test_a_histogram_is_numpys_of_the_output_asked_for(service):
    study_id = service.create_study(KINDS["pareto"])["id"]
    finish(service, study_id, KINDS["pareto"])
    speeds = [row["value"]["speed"] for row in all_results(service, study_id, "x=1")]

    counts, edges = np.histogram(speeds, 7)

    found = service.histogram(study_id, "x=1", output="speed", bins=7)
    assert found == {"edges": edges.tolist(), "counts": counts.tolist()}
    with pytest.raises(InvalidInputError, match="did you mean `speed`"):
        service.histogram(study_id, "x=1", output="sped")
    with pytest.raises(NotFoundError, match="unknown design"):
        service.histogram(study_id, "x=9")


def test_a_histogram_takes_equal_huge_and_barely_different_values(service):
    for values in ([], [5, 5], [1e150] * 3, [-1e150, 1e150], [1e9, 1e9 + 2e-7], [0, 5e-324]):
        found = service.histogram(with_prior(service, a=values), "a", bins=50)
        assert sum(found["counts"]) == len(values)
        assert (np.diff(found["edges"]) > 0).all()


def test_history_is_thinned_evenly_and_ends_with_the_last_test(service):
    document = {**THREE, "stop": "budget", "max_reps": 70, "step_reps": 2}
    study_id = service.create_study(document)["id"]
    assert service.history(study_id)["items"] == []
    status = finish(service, study_id)

    every = service.history(study_id)["items"]

    assert [point["total_reps"] for point in every] == list(range(30, 71, 2))
    assert (every[-1]["apcs"], [[every[-1]["leader"]]]) == (status["apcs"], status["selection"])
    assert service.history(study_id, points=5)["items"] == every[::5]
    assert service.history(study_id, points=1)["items"] == every[-1:]


def test_workers_are_credited_once_with_their_work_and_their_failures(service, clock):
    study_id = service.create_study(THREE)["id"]
    [good] = service.ask(study_id, worker="good", max_reps=4)["leases"]
    [bad] = service.ask(study_id, worker="bad", max_reps=1)["leases"]
    service.ask(study_id, max_reps=1)
    clock.now += 10
    for _ in range(2):
        service.tell(good["id"], simulate(good), seconds=2)
        service.fail(bad["id"], "no licence")
    clock.now += 1000
    service.status(study_id)

    silent, bad, good = service.workers(study_id)["items"]

    assert (good["worker"], good["reps"], good["seconds"], good["failures"]) == ("good", 4, 2, 0)
    assert (bad["reps"], bad["failures"], bad["last_error"]) == (0, 1, "no licence")
    assert good["first_seen"] < good["last_seen"]
    assert (silent["worker"], silent["first_seen"]) == (None, silent["last_seen"])
