import numpy as np
import pytest

import nextrep
from nextrep.findings.spreads import PERCENTILES, spreads
from nextrep.findings.standings import Standings


def test_the_leaders_and_the_baseline_are_spread_over_the_same_bins():
    result = nextrep.select(
        lambda design, seed: design["x"] + np.random.default_rng(seed).exponential(),
        grid={"x": [0, 0.001, 5, 6, 7]},
        direction="min",
        baseline="x=7",
        max_reps=500,
        seed=1,
    )
    rows, standings = result.results(), Standings(result.status)

    def results(name):
        return [row for row in rows if row["design"] == name]

    found = spreads(standings, standings.outputs[0], results, most=15)
    assert [row.design["name"] for row in found.rows] == ["x=0.001", "x=0", "x=7"]
    for row in found.rows:
        values = [each["value"] for each in results(row.design["name"])][:15]
        assert [*row.percentiles.values()] == pytest.approx(np.percentile(values, PERCENTILES))
        counts = np.histogram(values, [-np.inf, *found.edges[1:-1], np.inf])[0]
        assert row.shares == pytest.approx(counts / len(values))
    assert "first 15" in found.note
    # Ten results say nothing of a 99th percentile.
    assert dict(zip(found.headers, found.cells[-1], strict=True))["99%"] == "-"
