"""The four regressors, against direct solutions, scikit-learn and Monte Carlo."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVR

from prefwidgets.models import CSVR, RBF, Kriging, MuSVR
from prefwidgets.models.kriging import log_expected_improvement
from prefwidgets.models.widths import _misfit

LEARNERS = [CSVR, MuSVR, RBF, Kriging]


def wave(X):
    return np.sin(6 * X[:, 0]) + X[:, 1] ** 2


def points(count, seed=0, columns=2):
    return np.random.default_rng(seed).random((count, columns))


@pytest.mark.parametrize(("mu", "epsilon"), [(0.5, 0.05), (5.0, 0.0), (1000.0, 0.1)])
def test_mu_svr_agrees_with_a_direct_solution_of_its_primal(mu, epsilon):
    X, new, gamma = points(15), points(30, seed=1), 8.0
    y = wave(X)
    Z = np.linalg.cholesky(rbf_kernel(X, gamma=gamma))  # features whose products are the kernel

    def slack(v):  # v = (w, b, ξ, ξ′)
        errors = Z @ v[:-3] + v[-3] - y
        return np.concatenate([epsilon + v[-2] - errors, epsilon + v[-1] + errors, v[-2:]])

    slopes = np.column_stack([slack(unit) - slack(0 * unit) for unit in np.eye(18)])
    primal = np.append(np.zeros(16), [3.0, 3.0])
    for _ in range(3):  # With a large μ, SLSQP can stall short of the optimum.
        primal = minimize(
            lambda v: v[:-3] @ v[:-3] / 2 + mu * (v[-2] + v[-1]),
            primal,
            jac=lambda v: np.append(v[:-3], [0.0, mu, mu]),
            constraints={"type": "ineq", "fun": slack, "jac": lambda v: slopes},
            method="SLSQP",
            options={"ftol": 1e-12, "maxiter": 500},
        ).x
    # The primal fixes only ξ + ξ′ and lets b trade one for the other: take the b with ξ = ξ′.
    intercept = primal[-3] + (primal[-1] - primal[-2]) / 2
    expected = rbf_kernel(new, X, gamma=gamma) @ np.linalg.solve(Z.T, primal[:-3]) + intercept
    model = MuSVR(mu=mu, epsilon=epsilon, gamma=gamma).fit(X, y)
    np.testing.assert_allclose(model.predict(new), expected, atol=1e-4)


def test_c_svr_with_given_settings_is_scikit_learns():
    X, new = points(30), points(20, seed=1)
    settings = {"C": 40.0, "epsilon": 0.3, "gamma": 3.0}
    expected = SVR(tol=1e-6, **settings).fit(X, 10 * wave(X)).predict(new)
    np.testing.assert_allclose(
        CSVR(**settings).fit(X, 10 * wave(X)).predict(new), expected, atol=0.02
    )


def test_kriging_interpolates_and_is_unsure_only_between_samples():
    X = points(20)
    model = Kriging().fit(X, wave(X))
    mean, error = model.predict(X, return_std=True)
    np.testing.assert_allclose(mean, wave(X), atol=1e-8)
    assert error.max() < 1e-6 < model.predict(points(20, seed=1), return_std=True)[1].min()


def test_kriging_follows_the_textbook_formulas():
    X, new, theta = points(10), points(5, seed=1), 6.0
    y, ones = wave(X), np.ones(10)
    inverse, r = np.linalg.inv(rbf_kernel(X, gamma=theta)), rbf_kernel(new, X, gamma=theta)
    mu = ones @ inverse @ y / (ones @ inverse @ ones)
    variance = (y - mu) @ inverse @ (y - mu) / 10
    share = 1 - np.diag(r @ inverse @ r.T) + (1 - r @ inverse @ ones) ** 2 / inverse.sum()
    mean, error = Kriging(theta=theta).fit(X, y).predict(new, return_std=True)
    np.testing.assert_allclose(mean, mu + r @ inverse @ (y - mu), rtol=1e-7)
    np.testing.assert_allclose(error, np.sqrt(variance * share), rtol=1e-6)


def test_expected_improvement_agrees_with_monte_carlo():
    X, new = points(6), points(12, seed=1)
    model = Kriging().fit(X, wave(X))
    mean, error = model.predict(new, return_std=True)
    draws = np.random.default_rng(2).normal(mean, error, (200_000, 12))
    expected = np.maximum(wave(X).min() - draws, 0).mean(axis=0)
    assert expected.max() > 0.02
    np.testing.assert_allclose(model.expected_improvement(new), expected, atol=2e-3)


def test_log_expected_improvement_keeps_its_order_where_the_value_underflows():
    mean = np.geomspace(0.1, 1e9, 200)
    logs = log_expected_improvement(mean, np.ones(200), best=0.0)
    assert np.isfinite(logs).all()
    assert (np.diff(logs) < 0).all()


def test_theta_is_small_along_a_variable_that_does_not_matter():
    X = points(30)
    theta = Kriging().fit(X, np.sin(8 * X[:, 0])).theta_
    assert theta[0] > 100 * theta[1]


def test_few_samples_do_not_declare_a_variable_irrelevant_by_chance():
    for seed in range(5):
        X = np.random.default_rng(seed).random((30, 10))
        theta = Kriging().fit(X, ((X - 0.5) ** 2).sum(axis=1)).theta_
        assert theta.max() < 10 * theta.min()


def test_the_likelihoods_gradient_agrees_with_finite_differences():
    X, logs = points(15), np.log([3.0, 7.0, 1e-2])
    numeric = approx_fprime(logs, lambda at: _misfit(X, wave(X), at)[0], 1e-6)
    np.testing.assert_allclose(_misfit(X, wave(X), logs)[1], numeric, rtol=1e-3)


@pytest.mark.parametrize("learner", LEARNERS)
@pytest.mark.parametrize(("x_units", "y_unit"), [([1, 1], 1), ([1e-4, 1e5], 1e7), ([5, 1], 1e-9)])
def test_a_smooth_function_is_learned_in_any_units(learner, x_units, y_unit):
    X, new = points(40), points(200, seed=1)
    model = learner().fit(X * x_units, wave(X) * y_unit)
    assert np.std(model.predict(new * x_units) / y_unit - wave(new)) < 0.02


@pytest.mark.parametrize("learner", [CSVR, MuSVR, RBF])
def test_noise_is_smoothed_over(learner):
    X, new = points(80), points(200, seed=1)
    noisy = wave(X) + np.random.default_rng(3).normal(0, 0.1, 80)
    assert np.std(learner().fit(X, noisy).predict(new) - wave(new)) < 0.1


@pytest.mark.parametrize("learner", LEARNERS)
def test_degenerate_samples_are_no_trouble(learner):
    assert learner().fit([[0.3]], [2.0]).predict([[0.9]]) == pytest.approx([2.0])
    flat = learner().fit(points(5), np.full(5, 7.0))
    assert flat.predict([[0, 0]]) == pytest.approx([7.0], abs=1e-3)
    twice = np.vstack([points(12)] * 2)
    assert learner().fit(twice, wave(twice)).predict(twice) == pytest.approx(wave(twice), abs=0.1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: MuSVR(mu=-1), "mu must be a positive"),
        (lambda: Kriging(theta=0), "theta must be a positive"),
        (lambda: RBF().predict([[1.0]]), "call fit first"),
        (lambda: RBF().fit([1, 2], [1, 2]), "reshape"),
        (lambda: RBF().fit([[1], [2]], [1, np.nan]), "failed evaluations"),
        (lambda: RBF(gamma=[1, 2, 3]).fit(points(3), [1, 2, 3]), "3 kernel widths for 2"),
        (lambda: RBF().fit(points(3), [1, 2, 3]).predict([[1.0]]), r"shape \(samples, 2\)"),
    ],
)
def test_mistakes_are_explained(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
