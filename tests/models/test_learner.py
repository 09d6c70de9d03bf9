"""The learners, as scikit-learn uses them."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone, is_regressor
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

from prefwidgets import models

X = np.random.default_rng(0).random((30, 2))
Y = np.sin(3 * X[:, 0]) + X[:, 1]
PAIRS = np.argsort(-X.sum(axis=1))[::5].reshape(-1, 2)
REGRESSORS = {"CSVR": "gamma", "Kriging": "theta", "MuSVR": "gamma", "RBF": "gamma"}
#: For each learner: settings that are not its defaults, and what it learns from beside X.
CASES = {
    **{name: ({width: [2.0, 0.5]}, Y) for name, width in REGRESSORS.items()},
    "PolynomialValue": ({"scaled": False}, PAIRS),
    "RankSVM": ({"kernel": "gaussian", "C": 3}, PAIRS),
    "SVDD": ({"q": 40}, None),
}


@pytest.mark.parametrize("name", models.__all__)
def test_every_learner_can_be_cloned(name):
    learner = getattr(models, name)()
    assert clone(learner).get_params() == learner.get_params()


@pytest.mark.parametrize("name", CASES)
def test_a_clone_has_the_settings_and_not_what_was_learned(name):
    settings, target = CASES[name]
    fitted = getattr(models, name)(**settings).fit(X, target)
    check_is_fitted(fitted)
    fresh = clone(fitted)
    assert settings.items() <= fresh.get_params().items()
    with pytest.raises(NotFittedError):
        check_is_fitted(fresh)


@pytest.mark.parametrize("name", CASES)
def test_set_params_in_a_pipeline_is_the_same_as_the_constructor(name):
    (settings, target), kind = CASES[name], getattr(models, name)
    pipeline = make_pipeline(StandardScaler(), kind()).fit(X, target)
    pipeline.set_params(**{f"{name.lower()}__{key}": value for key, value in settings.items()})
    with pytest.raises(ValueError, match="call fit first"):
        pipeline[-1].predict(X)
    scaler, new = pipeline[0], X[::-1] * [1, 0.9] + 0.02
    by_hand = kind(**settings).fit(scaler.transform(X), target).predict(scaler.transform(new))
    assert pipeline.fit(X, target).predict(new) == pytest.approx(by_hand, abs=1e-3)


@pytest.mark.parametrize(("name", "width"), REGRESSORS.items())
def test_a_regressor_can_be_cross_validated_and_tuned(name, width):
    learner = getattr(models, name)()
    assert is_regressor(learner)
    assert cross_val_score(learner, X, Y, cv=3).min() > 0.9
    search = GridSearchCV(learner, {width: [1e4, 1.0]}, cv=KFold(3), error_score="raise").fit(X, Y)
    assert search.best_params_ == {width: 1.0}
    for other in (X[:, 0], np.ones(len(X))):
        assert search.score(X, other) == pytest.approx(r2_score(other, search.predict(X)))


def test_a_refused_setting_changes_nothing():
    learner = models.RankSVM(C=3).fit(X, PAIRS)
    with pytest.raises(ValueError, match="C must be a positive number"):
        learner.set_params(gamma=2, C=-1)
    with pytest.raises(ValueError, match=r"no setting 'gama'.*gamma"):
        learner.set_params(gama=2)
    assert (learner.C, learner.gamma, learner.score(X, PAIRS)) == (3, 1, 1)


def test_using_a_learner_does_not_load_scikit_learn():
    script = """
import sys, prefwidgets as pw
for name in pw.models.__all__:
    repr(getattr(pw.models, name)().set_params())
X = [[0.0], [1.0], [2.0]]
pw.models.Kriging().set_params(theta=1).fit(X, [0, 1, 4]).score(X, [0, 1, 4])
pw.models.RankSVM().fit(X, [(0, 1)]).predict(X)
assert "sklearn" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
