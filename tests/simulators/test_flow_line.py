import numpy as np
import pytest

import nextrep
from benchmarks.search.problems import inventory, inventory_mean, quick_line
from nextrep.bench.catalog import CATALOG
from nextrep.bench.flow_line import layouts, throughput
from nextrep.simulators import load
from nextrep.simulators.flow_line import layout, simulate
from nextrep.specs import parse_spec


@pytest.mark.parametrize("shares", [(6, 7, 7, 12, 8), (9, 3, 8, 1, 19), (5, 5, 5, 1, 1)])
def test_the_simulator_agrees_with_the_markov_chain(shares):
    design = dict(zip(["r1", "r2", "r3", "b2", "b3"], shares, strict=True))
    gaps = 1 / np.array([simulate(design, seed) for seed in range(300)])

    assert abs(gaps.mean() - 1 / throughput(*shares)) < 4 * gaps.std() / 300**0.5


def test_the_best_listed_layout_is_the_published_one():
    means = CATALOG["flow-line"].model.means
    listed = parse_spec(load("flow-line").study()).catalog

    assert [layout(design.params) for design in listed] == layouts(20)
    assert means[layouts(20).index((6, 7, 7, 12, 8))] == pytest.approx(means.max())
    assert means.max() == pytest.approx(5.776, abs=0.0005)


def test_a_layout_that_leaves_a_station_nothing_is_refused():
    with pytest.raises(ValueError, match="rates 10, 10, 0 and places 5, 15 must all be positive"):
        simulate({"r1": 10, "r2": 10, "b2": 5, "total": 20}, 1)


def test_a_short_search_of_a_million_layouts_comes_near_the_best():
    model = load("flow-line-space")
    result = nextrep.select(model.simulate, **model.study(), stop="budget", max_reps=1000, seed=1)

    assert throughput(*layout(result.best)) > 0.95 * throughput(42, 43, 43, 74, 54)


@pytest.mark.parametrize("b2", [3, 30, 74])
def test_the_benchmarks_quick_line_is_the_simulator(b2):
    design = {"r1": 44, "r2": 42, "b2": b2, "total": 128}

    assert [quick_line(design, seed) for seed in range(10)] == pytest.approx(
        [simulate(design, seed) for seed in range(10)]
    )


def test_the_benchmarks_inventory_has_the_mean_that_it_is_scored_by():
    costs = np.array([inventory({"s": 17, "gap": 36}, seed) for seed in range(1000)])

    assert abs(costs.mean() - inventory_mean(17, 36)) < 4 * costs.std() / 1000**0.5
