import numpy as np
import pytest
from scipy.spatial import KDTree

import prefwidgets as pw


@pytest.mark.parametrize(
    ("name", "x", "f3"),
    [
        ("1a", [1, 0] + [0.5] * 8, 5.7 * (21.8 + 10 * (0.809017 - 0.309017))),
        ("1b", [0, 1, 0.6] + [0] * 7, 2.2 * 40),
        ("2a", [0.5, 0.5] + [0.25] * 8, 3 * 6),
        ("3a", [0, 1, 1, 1], 3 * 0.1),
    ],
)
def test_values_worked_by_hand(name, x, f3):
    assert pw.problems.p3ga_example(name).designs_at(np.array(x)).F[0, 2] == pytest.approx(f3)


@pytest.mark.parametrize("name", ["1a", "1b", "2a", "2b", "3a", "3b"])
def test_the_best_designs_reach_the_true_frontier(name):
    problem = pw.problems.p3ga_example(name)
    X = np.zeros((40_000, problem.space.size))
    X[:, :2] = np.sin(np.random.default_rng(0).random((40_000, 2)) * np.pi / 2) ** 2
    X[:, 2] = 0.2 if name == "1b" else 0
    true = problem.truth.front().to_numpy()[::50]
    span = np.ptp(true, axis=0)
    assert KDTree(problem.designs_at(X).F / span).query(true / span)[0].mean() < 0.005


def test_2b_drops_what_a_lower_f2_dominates():
    front = pw.problems.p3ga_example("2b").truth.front()
    strip = front[front.f1 == 0]
    assert strip.f3.is_monotonic_decreasing
    assert strip.f2.diff().max() > 0.3


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="3b"):
        pw.problems.p3ga_example("4c")
