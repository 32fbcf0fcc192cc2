import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import nextrep
from benchmarks.gallery import references
from benchmarks.gallery.answers import agrees
from nextrep.errors import InvalidInputError, NotFoundError
from nextrep.simulators import load
from nextrep.specs import parse_spec


def outputs(model, params, seeds):
    """By seed and output."""
    results = (model.simulate(params, seed) for seed in seeds)
    return np.array([list(r.values()) if isinstance(r, dict) else [r] for r in results], float)


@pytest.fixture(params=references.MODELS)
def model(request):
    return load(request.param)


def test_every_design_of_every_study_gives_the_outputs_that_the_study_names(model):
    for document in model.studies():
        spec = parse_spec(document)
        for design in spec.catalog:
            result = model.simulate(design.params, 2**31 - 1)
            if spec.output_names:
                assert tuple(result) == spec.output_names
                assert all(map(math.isfinite, result.values()))
            else:
                assert math.isfinite(result)


def test_the_output_depends_on_the_seed_and_on_nothing_else(model):
    catalog = parse_spec(model.study()).catalog
    params = catalog[len(catalog) // 2].params
    forward = outputs(model, params, range(1, 101))
    backward = outputs(model, params, range(100, 0, -1))

    assert (forward == backward[::-1]).all()
    assert forward.std(axis=0).all()


def test_the_simulator_can_be_sent_to_another_process(model):
    assert pickle.loads(pickle.dumps(model.simulate)) is model.simulate


def test_the_stored_reference_is_that_of_todays_model(model):
    spec, reference = parse_spec(model.study()), references.read(model.name)
    assert list(reference["means"]) == [design.name for design in spec.catalog]

    winner, runs = reference["selection"][0][0], 300
    params = spec.catalog[spec.design_index[winner]].params
    fresh = outputs(model, params, range(10**6, 10**6 + runs))
    error = fresh.std(axis=0, ddof=1) * math.sqrt(1 / runs + 1 / reference["reps"])
    assert (abs(fresh.mean(axis=0) - reference["means"][winner]) < 4 * error).all()


@pytest.mark.parametrize("name", ["inventory-top3", "miles", "tem", "bike-rebalancing"])
def test_a_study_finds_the_reference_answer(name):
    model = load(name)
    spec = parse_spec(model.study())
    result = nextrep.select(model.simulate, **model.study(), seed=1)

    groups = [[spec.design_index[design] for design in group] for group in result.selection]
    assert result.stop_reason == "confidence"
    assert agrees(spec, references.means(name), groups)


def test_changing_a_study_leaves_the_next_copy_alone():
    load("inventory").study()["designs"].clear()

    assert len(load("inventory").study()["designs"]) == 15


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(NotFoundError, match=r"Did you mean 'taxicab'\? The models are inventory,"):
        load("taxi")


@pytest.mark.parametrize("name", ["inventory", "bike-sharing"])
def test_a_snapshot_is_refused_by_a_model_that_would_ignore_it(name):
    with pytest.raises(InvalidInputError, match="takes none; it is for bike-rebalancing"):
        load(name).study("station_status.json")


def test_listing_the_models_imports_none_of_them():
    script = "import sys, nextrep.simulators as s; s.load('queue'); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert not {"numpy", "scipy", "simpy"} & set(imported)
