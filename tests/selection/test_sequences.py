import math

import numpy as np
import pytest

from nextrep.findings.status import status
from nextrep.selection.evidence.base import Evidence
from nextrep.selection.evidence.sequences import betting_sequence, t_sequence
from nextrep.selection.rules import two_step
from tests.driving import counted_values, finish, normal, run_step, start


def radius(n, variance, alpha, c2=5):
    a = 2 * alpha / (1 + alpha)
    q = (a * a * c2 / (n + c2)) ** (1 / n)
    return math.sqrt(variance * (n - 1) / n * (n + c2) * (1 - q) / (q * (n + c2) - c2))


def running_evidence(differences, margin):
    """The evidence after each of 2, 3, … observations of each row."""
    n = np.arange(1, differences.shape[1] + 1)
    mean = differences.cumsum(axis=1) / n
    squares = np.maximum((differences**2).cumsum(axis=1) - n * mean**2, 0)
    n, mean, squares = np.broadcast_arrays(n[1:] * 1.0, mean[:, 1:], squares[:, 1:])
    columns = margin - mean, np.sqrt(squares / (n - 1) / n), n - 1, n
    return Evidence(*(column.ravel() for column in columns))


def test_guaranteed_confidence_is_where_the_radius_just_reaches_the_tolerance():
    study = start(2, tolerance=0.5, initial_reps=60, confidence=0.999999999)
    run_step(study, normal([0, 0.3]))
    differences = counted_values(study, 0) - counted_values(study, 1)
    alpha = 1 - study.verdict.guaranteed_confidence
    assert 0 < alpha < 0.5
    assert -abs(differences.mean()) + radius(60, differences.var(ddof=1), alpha) == pytest.approx(
        0.5
    )


@pytest.mark.parametrize("kind", ["normal", "rare", "even"])
def test_a_false_claim_is_ever_shown_in_at_most_alpha_of_runs(kind):
    runs, alpha, rng = 1000, 0.1, np.random.default_rng(3)
    if kind == "normal":
        doubt = t_sequence(running_evidence(rng.normal(size=(runs, 200)), 0.0))
    else:
        p = [0.01, 0.96, 0.03] if kind == "rare" else [0.3, 0.3, 0.4]
        margin = p[2] - p[0]
        evidence = running_evidence(rng.choice([-1.0, 0.0, 1.0], (runs, 200), p=p), margin)
        doubt = betting_sequence(evidence, np.full(len(evidence.gap), margin))
    shown = (doubt.reshape(runs, -1).min(axis=1) <= alpha).mean()
    assert shown <= alpha + 3 * math.sqrt(alpha * (1 - alpha) / runs)


def test_the_betting_sequence_shows_a_true_claim_with_no_spread():
    evidence = running_evidence(np.zeros((1, 600)), 0.02)
    doubt = betting_sequence(evidence, np.full(599, 0.02))
    # No valid test can beat the chance that events of 2% stay unseen.
    assert 0.98**600 < doubt[-1] < 0.001


def test_a_claim_that_was_shown_is_in_doubt_again_once_later_results_shake_it():
    study = start(3, tolerance=0.01, rule="equal", step_reps=30)
    run_step(study, normal([0, 0.001, 50], 0.1))
    assert not any("d2" in b["designs"] for b in status(study, "")["bottlenecks"])
    run_step(study, normal([0, 0.001, 50], [0.1, 0.1, 300]))
    assert any("d2" in b["designs"] for b in status(study, "")["bottlenecks"])


@pytest.mark.parametrize("values", [(2.5, 3.5), (0, 0)])
def test_no_spread_is_shown_only_once_a_rare_event_would_have_been_seen(values):
    study = finish(start(2, tolerance=0.5), lambda design, seed: values[design])
    assert study.stop_reason == "confidence"
    assert 0 <= study.tallies.counted.min() - 200 * math.log(100) < 25


def test_an_exact_tie_ends_a_guaranteed_study_with_no_tolerance():
    study = finish(start(2, stop="guaranteed"), lambda design, seed: 5)
    assert (study.stop_reason, study.verdict.guaranteed_confidence) == ("tie", 0)


def test_many_claims_are_shown_in_fewer_leases_and_hardly_more_replications(monkeypatch):
    def run():
        means = np.arange(200) / 4
        return finish(start(200, tolerance=0.5, rarest_event=1), normal(means))

    one_by_one = run()
    monkeypatch.setattr(two_step, "MANY_CLAIMS", 100)
    in_lots = run()
    assert in_lots.progress.leasing.leases < 0.5 * one_by_one.progress.leasing.leases
    assert in_lots.total_reps < 1.05 * one_by_one.total_reps
