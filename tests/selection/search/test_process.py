import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from nextrep.selection.search.process import STRETCH, Observations, Process, fit
from nextrep.selection.search.scale import rescale

RNG = np.random.default_rng(0)
POINTS = np.column_stack([RNG.random((40, 2)), (RNG.integers(3, size=40) + 0.5) / 3])
IS_CHOICE = np.array([False, False, True])
VALUES = np.sin(6 * POINTS[:, 0]) + 0.05 * RNG.standard_normal(40)
SEEN = Observations(POINTS, IS_CHOICE, VALUES, RNG.uniform(0.001, 0.005, 40))
SETTINGS = np.log([0.4, 0.9, 1.3, 1.7, 0.3, 0.01])


def one_hot(points):
    """The ends of a range are drawn out, and two different choices are one apart."""
    ordered = points[:, :2] + STRETCH * np.log((points[:, :2] + 0.004) / (1.004 - points[:, :2]))
    return np.column_stack([ordered, np.eye(3)[(points[:, 2] * 3).astype(int)] / 2**0.5])


def test_the_posterior_and_the_likelihood_are_scikit_learns():
    process = Process(SEEN, SETTINGS - [0, 0, 0, 0, 50, 0])  # Without the trend.
    kernel = ConstantKernel(1.7) * Matern([0.4, 0.9, 1.3, 1.3, 1.3], nu=2.5)
    oracle = GaussianProcessRegressor(kernel, alpha=SEEN.noise + 0.01, optimizer=None)
    oracle.fit(one_hot(POINTS), VALUES - process.level)
    new = np.column_stack([POINTS[::-1, :2], POINTS[:, 2]])
    mean, deviation = oracle.predict(one_hot(new), return_std=True)

    assert process.predict(new)[0] == pytest.approx(mean + process.level, abs=1e-6)
    assert process.predict(new)[1] == pytest.approx(deviation, abs=1e-6)
    likelihood = -process.surprise()[0] - 20 * np.log(2 * np.pi)
    assert likelihood == pytest.approx(oracle.log_marginal_likelihood_value_, abs=1e-5)


def test_the_gradient_is_that_of_the_likelihood():
    slopes = approx_fprime(SETTINGS, lambda at: Process(SEEN, at).surprise()[0], 1e-6)

    assert Process(SEEN, SETTINGS).surprise()[1] == pytest.approx(slopes, abs=1e-3)


def test_a_fit_finds_the_one_axis_that_matters():
    matters, *others = fit(SEEN, None, 25).lengths

    assert 4 * matters < min(others)


@pytest.mark.parametrize("limit", [np.nan, 3.0])
def test_a_cliff_leaves_the_good_means_apart_and_the_scale_can_be_undone(limit):
    means = np.append(np.linspace(0, 10, 30), np.full(10, 1e12))
    scale, *_ = rescale(means, np.ones(40), np.full(40, 5), means, limit, is_gentle=False)

    assert np.ptp(scale.apply(means[:30])) > 0.1
    assert scale.undo(scale.apply(means)) == pytest.approx(means, abs=1e-9, rel=1e-9)
