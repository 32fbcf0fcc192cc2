import io

import numpy as np
import pytest
from scipy import stats

from tests.driving import correlated, counted_values, finish, noise, run_step, start


def test_apcs_is_the_paired_t_on_shared_replications_at_every_step():
    study = start(6, common_random_numbers=True, stop="budget", max_reps=900)
    while study.state == "running":
        run_step(study, correlated(np.arange(6) * 0.1, own=1))
        [[leader]] = study.verdict.groups
        doubts = []
        for other in set(range(6)) - {leader}:
            a, b = counted_values(study, leader), counted_values(study, other)
            n = min(len(a), len(b))
            doubts.append(stats.ttest_rel(a[:n], b[:n], alternative="less").pvalue)
        assert study.verdict.apcs == pytest.approx(max(0, 1 - sum(doubts)), abs=1e-9)
    assert len(set(study.tallies.counted.tolist())) > 2


def test_a_design_dropped_early_does_not_lead_on_the_luck_of_the_first_seeds():
    study = start(3, common_random_numbers=True)
    simulate = correlated([0, 0.05, 3])
    run_step(study, lambda design, seed: simulate(design, seed) - 1000)
    finish(study, simulate)
    means, _ = study.tallies.moments(slice(None))
    assert means[0].argmin() == 2
    assert study.verdict.groups == [[0]]
    assert study.tallies.counted[2] < study.tallies.counted[0] / 4


def test_a_constant_difference_blurred_by_printing_counts_as_no_spread():
    study = start(2, common_random_numbers=True)
    run_step(study, lambda design, seed: float(f"{noise(seed) + design / 12:.8g}"))
    assert (study.state, study.verdict.apcs) == ("running", 0.5)


def test_the_pairs_kept_grow_with_the_designs_and_not_their_square():
    k = 300
    study = start(k, common_random_numbers=True, stop="budget", max_reps=40 * k, initial_reps=3)
    rng = np.random.default_rng(0)
    finish(study, lambda design, seed: rng.normal())
    assert len({point.leader for point in study.archive.history}) > 8
    assert len(np.load(io.BytesIO(study.take_changes().pairs))["pair_keys"]) <= 8 * k


def test_maximising_mirrors_minimising():
    simulate = correlated([0.2, 0, 0.1, 0.4])
    low = finish(start(4, common_random_numbers=True), simulate)
    high = start(4, common_random_numbers=True, direction="max")
    finish(high, lambda design, seed: -simulate(design, seed))
    assert high.verdict.groups == low.verdict.groups == [[1]]
    assert high.tallies.counted.tolist() == low.tallies.counted.tolist()
