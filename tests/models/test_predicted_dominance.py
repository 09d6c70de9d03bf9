import itertools

import numpy as np
import pytest

from prefwidgets.models import predicted_dominance as predicted
from prefwidgets.models.frontier_grid import banded_ranks, grid_ranks, rise

ACROSS_AND_DOWN = np.array([True, False])


def ring(radius, count=24):
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)]).round(12)


def test_a_parameter_keeps_the_whole_lower_half_of_a_disc():
    disc = np.vstack([ring(1), ring(0.5)])
    lower = (np.arange(48) < 24) & (disc[:, 1] < 0)
    assert (
        predicted.PredictedDominance(ACROSS_AND_DOWN, q=0.5, step=0.01).first_front(disc) == lower
    ).all()
    both_minimised = predicted.PredictedDominance(
        np.array([False, False]), q=0.5, step=0.01
    ).first_front(disc)
    assert (both_minimised == (lower & (disc[:, 0] < 0))).all()


def test_sorting_stops_once_enough_members_have_a_rank():
    points = np.random.default_rng(0).uniform(-1, 1, (80, 2))
    full = predicted.PredictedDominance(ACROSS_AND_DOWN, q=2, step=0.01).ranks(points, needed=80)
    part = predicted.PredictedDominance(ACROSS_AND_DOWN, q=2, step=0.01).ranks(points, needed=30)
    assert (part == np.minimum(full, part.max())).all()
    assert (part < part.max() - 1).sum() < 30 <= (part < part.max()).sum()
    assert np.corrcoef(full, points[:, 1])[0, 1] > 0.8


@pytest.mark.parametrize("dominators", [2, 3, 4])
def test_few_sites_decide_as_the_thesis_grid_does(dominators):
    points = np.random.default_rng(dominators).uniform(-1, 1, (100, dominators + 1))
    is_parameter = np.arange(dominators + 1) == 0
    domain, _ = predicted.Domain.around(points, q=1)
    shares = np.array(list(itertools.product([0], *[np.linspace(0, 1, 6)] * dominators)))[1:]
    by_grid = []
    for point in domain.support:
        sites = point - shares * (point - domain.low)
        better = predicted.is_better(sites[None], point[None], 0.2)[0]
        by_grid.append((domain.depth(sites[better]) >= 0).any())
    ours = predicted.PredictedDominance(is_parameter, q=1).is_dominated(domain.support, domain)
    assert 0 < ours.sum() < len(ours)
    assert ours[by_grid].all()
    assert (ours == by_grid).mean() > 0.8  # Ours look nearer to the point, and so find more.


def test_sites_grow_linearly_with_the_dominators():
    points = np.random.default_rng(0).uniform(-1, 1, (30, 12))
    sites = predicted.dominating_sites(points, points.min(axis=0), points, np.arange(12) < 2, 0.2)
    assert sites.shape == (30, 8 * 11 + 4, 12)
    assert (sites[..., :2] == points[:, None, :2]).all()
    assert (sites <= points[:, None]).all()


def test_crowding_breaks_a_tie_by_the_second_neighbour():
    crowding = predicted.neighbour_crowding(np.array([[0.0], [1.0], [3.0], [7.0]]))
    assert np.argsort(crowding).tolist() == [1, 0, 2, 3]


def test_on_a_slope_a_cell_keeps_the_design_nearest_the_frontier():
    left = np.linspace(-1, 0.9, 20)
    perfect = np.column_stack([left + 0.09, left + 0.09])
    lower_but_poor = np.column_stack([left + 0.01, left + 0.05])
    ranks, victors = grid_ranks(np.vstack([perfect, lower_but_poor]), ACROSS_AND_DOWN, divisions=20)
    assert ranks.tolist() == [0] * 20 + [1] * 20
    assert victors.tolist() == [-1] * 20 + list(range(20))


def test_a_table_is_ranked_within_each_level_or_band():
    levels = np.array([[-1, 0.5], [-1, 0.2], [-1, 0.2], [-0.99, 0.9], [-0.99, 1], [1, -1]])
    assert banded_ranks(levels, ACROSS_AND_DOWN)[0].tolist() == [1, 0, 0, 0, 1, 0]
    slope = np.linspace(-1, 1, 12)[:, None] * [1, 1]
    ranks, groups = banded_ranks(slope, ACROSS_AND_DOWN)
    assert (ranks.tolist(), groups.tolist()) == ([0, 1, 2, 3] * 3, [0] * 4 + [1] * 4 + [2] * 4)


def test_rise_is_the_distance_from_the_neighbours_line():
    points = np.linspace(-1, 1, 41)[:, None] * [1, 1]
    points[20, 1] += 0.2
    assert rise(points, ACROSS_AND_DOWN)[20] == pytest.approx(0.2 / np.sqrt(2), rel=0.02)
