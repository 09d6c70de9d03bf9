import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import OneClassSVM

from prefwidgets.models import SVDD, svdd


def cloud(rows, columns=2, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (rows, columns))


@pytest.mark.parametrize(("q", "C"), [(0.5, 1), (4, 1), (15, 1), (2, 0.08)])
def test_agrees_with_a_direct_solution_of_equation_6(q, C):
    X = cloud(30)
    K = rbf_kernel(X, gamma=q)
    beta = minimize(
        lambda b: b @ K @ b - b @ np.diag(K),
        np.full(30, 1 / 30),
        jac=lambda b: 2 * K @ b - np.diag(K),
        bounds=[(0, C)] * 30,
        constraints={"type": "eq", "fun": lambda b: b.sum() - 1},
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 500},
    ).x
    model = SVDD(q, C=C).fit(X)
    assert model.beta_ == pytest.approx(beta, abs=1e-4)

    Z = cloud(50, seed=1)
    equation_7 = 1 - 2 * rbf_kernel(Z, X, gamma=q) @ beta + beta @ K @ beta
    assert model.squared_distance(Z) == pytest.approx(equation_7, abs=1e-5)
    assert model.decision_function(Z) == pytest.approx(model.radius_**2 - equation_7, abs=1e-5)
    assert model.contains(X).all() == (C >= 1)


@pytest.mark.parametrize(("rows", "columns"), [(3000, 2), (1500, 5)])
def test_a_working_set_finds_the_same_outline_as_libsvm_on_all_rows(rows, columns):
    X, Z = cloud(rows, columns), 1.2 * cloud(500, columns, seed=1)
    peer = OneClassSVM(gamma=4, nu=1 / rows, tol=1e-8).fit(X)
    model = SVDD(4).fit(X)
    assert model.score_samples(Z) == pytest.approx(peer.score_samples(Z), abs=1e-5)
    assert (model.predict(X) == 1).all()


@pytest.mark.parametrize(
    "X",
    [
        [[0.3, 0.3]],
        [[0, 0], [1, 1]],
        [[0.5, -0.5]] * 300,
        np.repeat(cloud(20), 30, axis=0),
        np.column_stack([np.linspace(-1, 1, 500), np.zeros(500)]),
        1e-9 * cloud(50),
    ],
)
@pytest.mark.parametrize("q", [1e-6, 4, 300])
def test_degenerate_data_is_all_inside(X, q):
    model = SVDD(q).fit(X)
    assert model.contains(X).all()
    assert not model.contains([[50, 50]])[0]


def test_past_the_cap_the_outline_loosens_and_says_so(monkeypatch):
    monkeypatch.setattr(svdd, "MAX_SUPPORT", 120)
    X = cloud(1000, 6)
    with pytest.warns(UserWarning, match="Lower q"):
        model = SVDD(4).fit(X)
    assert len(model.support_) <= 120
    assert model.contains(X).all()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: SVDD(0), "q must be a positive"),
        (lambda: SVDD().fit(np.empty((0, 2))), "at least one point"),
        (lambda: SVDD().fit([1, 2, 3]), "shape"),
        (lambda: SVDD().fit([[np.nan, 1]]), "NaN"),
        (lambda: SVDD(C=0.1).fit(cloud(5)), "C must be above 0.2"),
        (lambda: SVDD().predict([[0, 0]]), "call fit"),
        (lambda: SVDD().fit(cloud(5)).predict([[0, 0, 0]]), r"\(samples, 2\)"),
    ],
)
def test_bad_input_is_explained(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
