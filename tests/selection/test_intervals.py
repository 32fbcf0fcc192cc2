import math

import pytest
from scipy import stats

from nextrep.findings.status import status
from tests.driving import finish, normal, start


def test_a_selected_designs_interval_is_wider_than_students_and_the_others_are_not():
    study = finish(start(3, stop="budget", max_reps=90, rule="equal"), normal([0, 5, 9]))
    ratios = [
        (d["interval"][1] - d["interval"][0]) / (2 * stats.t.isf(0.005, 29) * d["std"] / 30**0.5)
        for d in status(study, "")["designs"]
    ]
    assert ratios[0] > 1.2
    assert ratios[1:] == pytest.approx([1, 1])


def test_a_winner_that_has_never_failed_may_still_fail():
    study = start(2, stop="budget", max_reps=200, rule="equal")
    finish(study, lambda design, seed: design * (seed % 2))
    low, high = status(study, "")["designs"][0]["interval"]
    assert low == 0
    assert (1 - high) ** 100 == pytest.approx(0.01 / (2 * 2 * math.log(100)))
