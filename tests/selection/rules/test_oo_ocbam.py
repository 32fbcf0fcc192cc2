import numpy as np
import pytest

from nextrep.errors import InvalidInputError
from nextrep.findings.status import status
from nextrep.selection import goals
from nextrep.selection.rules import RULES
from tests.driving import finish, noise, start
from tests.selection.rules.snapshots import snapshot


def bowl(design, seed):
    """Over a grid of 400 × 250, lowest at (100, 100)."""
    x, y = divmod(design, 250)
    return float(np.hypot(x - 100, y - 100) + 3 * noise(seed))


def sampled(grid=(20, 25), m=3, fields=None, **options):
    rule = {"name": "oo-ocbam", "options": options}
    axes = {name: list(range(size)) for name, size in zip("xy", grid, strict=True)}
    return start(grid=axes, goal={"kind": "top", "m": m}, rule=rule, **fields or {})


def test_it_finds_good_designs_among_100_000_and_simulates_few():
    study = sampled((400, 250), subset=50, steps_per_round=3, rounds=20)
    finish(study, bowl)

    tried = np.flatnonzero(study.tallies.counted)
    assert study.stop_reason == "confidence"
    assert study.progress.source["round"] >= 20
    assert len(tried) == 50 + 47 * (study.progress.source["round"] - 1) < 2_000
    # Some 940 designs are tried, so fewer than 3 in the best 2% has a chance of 1e-6.
    distance = np.hypot(*(np.array(np.divmod(np.arange(100_000), 250)) - 100))
    assert distance[study.verdict.groups[0]].max() < np.quantile(distance, 0.02)
    assert any("sampled" in warning for warning in status(study, "", designs=False)["warnings"])


def test_with_one_round_a_confident_first_subset_ends_the_study():
    study = finish(sampled(subset=10), lambda design, seed: 100.0 * design + noise(seed))
    tried = np.flatnonzero(study.tallies.counted)
    assert len(tried) == 10
    assert study.verdict.groups == [tried[:3].tolist()]


def test_an_unsure_subset_gives_way_after_its_steps():
    fields = {"stop": "budget", "max_reps": 10 * 10 + 4 * 20 + 7 * 10, "step_reps": 20}
    study = finish(sampled(subset=10, steps_per_round=4, fields=fields), bowl)
    assert np.count_nonzero(study.tallies.counted) == 17


def test_a_subset_that_holds_every_design_needs_no_rounds():
    assert sampled((4, 5), subset=20).spec.rounds is None


def test_the_goal_must_fit_the_subset():
    with pytest.raises(InvalidInputError, match="subset"):
        sampled(m=10, subset=10)


def test_it_gives_the_papers_allocation():
    twenty = snapshot(goals.Top(5), 1 + np.arange(1, 21) / 10, 1, 2)
    totals = 2 + RULES["oo-ocbam"]().plan(twenty, 5_000 - 40)
    published = [26, 43, 83, 231, 2083, 2083, 231, 83, 43, 26, 17, 12, 9, 7, 6, 5, 4, 3, 3, 2]
    assert totals == pytest.approx(published, abs=1)
