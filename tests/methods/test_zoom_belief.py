import numpy as np
import pytest
from scipy.stats import multivariate_normal

from prefwidgets.methods.zoom_search.belief import believe
from prefwidgets.methods.zoom_search.comparisons import Comparisons
from prefwidgets.methods.zoom_search.propagation import propagate

MEAN = np.array([0.3, -0.5, 0.1])
COVARIANCE = np.array([[1.0, 0.4, -0.3], [0.4, 2.0, 0.2], [-0.3, 0.2, 0.5]])


def conditioned():
    return propagate(MEAN, COVARIANCE, np.zeros(3), (np.zeros(3), np.ones(3)))


def test_propagation_agrees_with_rejection_sampling_and_the_exact_probability():
    samples = np.random.default_rng(0).multivariate_normal(MEAN, COVARIANCE, 200_000)
    kept, margins = samples[(samples > 0).all(axis=1)], conditioned()
    covariance = COVARIANCE - COVARIANCE @ margins.inverse @ COVARIANCE
    assert MEAN + COVARIANCE @ margins.pull == pytest.approx(kept.mean(axis=0), abs=0.05)
    assert np.diag(covariance) == pytest.approx(kept.var(axis=0), rel=0.1)
    exact = multivariate_normal(-MEAN, COVARIANCE).cdf(np.zeros(3))
    assert np.exp(margins.evidence) == pytest.approx(exact, rel=0.02)


def test_leaving_out_everything_gives_back_the_prior():
    mean, variance = conditioned().without(np.zeros(3, dtype=int))
    assert mean == pytest.approx(MEAN) and variance == pytest.approx(np.diag(COVARIANCE))


def test_a_blind_guess_at_a_ranking_or_at_likes():
    points = np.arange(5.0)[:, None]
    ranking, likes = (Comparisons.of(1, points, t) for t in (np.c_[:5], [[0, 1], [2, 3, 4]]))
    assert (len(ranking.better), np.exp(-ranking.chance)) == (4, pytest.approx(120))
    assert (len(likes.better), np.exp(-likes.chance)) == (6, pytest.approx(10))


def heard(value, rising, count, backwards=()):
    rng, beliefs, answers = np.random.default_rng(0), [None], []
    for number in range(1, count + 1):
        points = rng.random((5, len(rising)))
        order = np.argsort(value(points) * (1 if number in backwards else -1))
        answers.append(Comparisons.of(number, points, order[:, None]))
        beliefs.append(believe(answers, np.array(rising), rng, beliefs[-1]))
    return beliefs


def bowl(points):
    return -np.square(points - [0.3, 0.6]).sum(axis=1)


@pytest.mark.parametrize(
    ("value", "rising", "shape"),
    [
        (bowl, [0.0, 0.0], "round hill"),
        (lambda points: points @ [1, 3], [1.0, 1.0], "plain slope"),
        (lambda points: (points * [1, 2, 1]).min(axis=1), [1.0, 1.0, 1.0], "weakest link"),
    ],
)
def test_the_right_shape_usually_leads_and_orders_new_points(value, rising, shape):
    beliefs = heard(value, rising, 12)
    belief, leaders = beliefs[-1], [one.verdict.name for one in beliefs[-6:]]
    one, other = np.random.default_rng(1).random((2, 500, len(rising)))
    agreed = (belief.draws(one) > belief.draws(other))[:, 0] == (value(one) > value(other))
    assert leaders.count(shape) >= 4 and not belief.verdict.doubted and agreed.mean() > 0.93


def test_only_the_false_answer_is_doubted():
    assert heard(bowl, [0.0, 0.0], 9, backwards=[3])[-1].verdict.doubted == (3,)
