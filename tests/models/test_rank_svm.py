import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.svm import SVC, LinearSVC

from prefwidgets.methods.bc_emo.kernel_choice import KERNELS, cross_validated, learn_value
from prefwidgets.models import RankSVM, rank_svm


def ranked(values):
    return np.array(list(itertools.combinations(np.argsort(-values), 2)))


def sample(count=25, columns=3, noise=0.3, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(count, columns))
    return X, ranked(X @ rng.normal(size=columns) + noise * rng.normal(size=count))


@pytest.mark.parametrize(("noise", "C"), [(0, 100), (0.5, 1), (0.5, 0.01)])
def test_the_linear_weights_are_scikit_learns_on_pair_differences(noise, C):
    X, pairs = sample(noise=noise)
    differences = X[pairs[:, 0]] - X[pairs[:, 1]]
    peer = LinearSVC(
        C=C / 2, loss="hinge", fit_intercept=False, tol=1e-8, max_iter=10**7, random_state=0
    ).fit(np.vstack([differences, -differences]), np.repeat([1, -1], len(pairs)))
    ours = RankSVM(C=C).fit(X, pairs)
    assert ours.coef_ == pytest.approx(peer.coef_[0], rel=1e-3)
    assert ours.predict(X) == pytest.approx(X @ ours.coef_)


@pytest.mark.parametrize("most_features", [400, 2], ids=["interior point", "libsvm"])
@pytest.mark.parametrize("kernel", ["linear", "poly", "rbf"])
def test_kernels_agree_with_an_svc_on_mirrored_pairs(kernel, most_features, monkeypatch):
    monkeypatch.setattr(rank_svm, "_MOST_FEATURES", most_features)
    (X, pairs), new = sample(count=14), sample(seed=1)[0]
    a, b = np.vstack([pairs, pairs[:, ::-1]]).T

    def towards(points):
        K = pairwise_kernels(points, X, kernel, filter_params=True, gamma=1, degree=2, coef0=1)
        return K[:, a] - K[:, b]

    peer = SVC(C=0.5, kernel="precomputed", tol=1e-6)
    peer.fit(towards(X)[a] - towards(X)[b], np.repeat([1, -1], len(pairs)))
    ours = RankSVM(kernel, C=1).fit(X, pairs).predict(new)
    assert ours == pytest.approx(peer.decision_function(towards(new)), abs=0.02)


@given(seed=st.integers(0, 999), power=st.integers(0, 9))
def test_a_linear_ranking_is_honoured_at_any_large_scale(seed, power):
    X, pairs = sample(count=12, noise=0, seed=seed)
    X = np.column_stack([X, X[:, 0]]) * 1e4 * 10.0**power
    assert RankSVM().fit(X, pairs).score(X, pairs) == 1


@pytest.mark.parametrize("kernel", ["linear", "polynomial", "gaussian"])
def test_contradictions_cancel_and_the_majority_wins(kernel):
    X = [[0.0, 1], [1, 0], [1, 0]]
    for pairs in ([], [(0, 1), (1, 0)], [(1, 2)]):
        assert np.ptp(RankSVM(kernel).fit(X, pairs).predict(X)) < 1e-3
    assert RankSVM(kernel).fit(X, [(0, 1), (1, 0), (0, 1)]).score(X, [(0, 1)]) == 1


@pytest.mark.parametrize(
    ("attempt", "says"),
    [
        (lambda: RankSVM("gausian"), "Did you mean 'gaussian'"),
        (lambda: RankSVM(C=0), "C must be a positive"),
        (lambda: RankSVM().predict([[1]]), "call fit first"),
        (lambda: RankSVM().fit([1, 2], [(0, 1)]), "reshape"),
        (lambda: RankSVM().fit([[1], [np.nan]], [(0, 1)]), "finite"),
        (lambda: RankSVM().fit([[1], ["a"]], [(0, 1)]), "table of numbers"),
        (lambda: RankSVM().fit([[1], [2]], [0, 1]), "rows of two"),
        (lambda: RankSVM().fit([[1], [2]], [(0, -1)]), "rows 0 to 1"),
        (lambda: RankSVM().fit([[1], [2]], [(1, 1)]), "above itself"),
        (lambda: RankSVM().fit([[1], [2]], [(0, 1)]).predict([[1, 2]]), r"\(samples, 1\)"),
    ],
)
def test_bad_input_is_explained(attempt, says):
    with pytest.raises(ValueError, match=says):
        attempt()


def chosen(F, values):
    better, worse = F[ranked(values)].swapaxes(0, 1)
    return learn_value(better, worse, "tuned", 100).function.kernel.name


def test_the_kernel_suits_the_taste():
    t = np.linspace(0, 1, 12)
    F = np.column_stack([t, 1e6 * (1 - t)])
    assert chosen(F, t) == "linear"
    assert chosen(F, -((t - 0.43) ** 2)) == "polynomial"
    assert chosen(F, np.sin(9 * t)) == "gaussian"
    assert chosen(F[:3], np.array([0, 2, 1])) == "linear"


def test_cross_validation_sees_through_a_kernel_that_memorises_a_random_ranking():
    rng = np.random.default_rng(0)
    cases = [(rng.normal(size=(12, 2)), ranked(rng.random(12))) for _ in range(15)]
    narrow = KERNELS[-1]
    assert min(RankSVM("gaussian", gamma=narrow.gamma).fit(*c).score(*c) for c in cases) > 0.9
    assert np.mean([cross_validated(*case, narrow, 100) for case in cases]) < 0.75
