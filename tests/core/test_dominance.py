import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import prefwidgets as pw
from prefwidgets.core.dominance import crowding, dominates, front_of, front_ranks, non_dominated

# Few levels, so that ties and equal rows are common.
tables = arrays(float, st.tuples(st.integers(1, 25), st.integers(1, 5)), elements=st.integers(0, 3))


@given(tables)
def test_the_front_and_the_ranks_follow_the_definition(F):
    beats, ranks = dominates(F[:, None], F), front_ranks(F)
    assert (non_dominated(F) == ~beats.any(axis=0)).all()
    assert ranks.tolist() == [ranks[above].max(initial=-1) + 1 for above in beats.T]


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_ranks_and_crowding_are_pymoos(objectives):
    F = np.random.default_rng(objectives).random((300, objectives))
    fronts, ranks = NonDominatedSorting().do(F, return_rank=True)
    assert (front_ranks(F) == ranks).all()
    ours = crowding(F, ranks)
    for front in fronts:
        theirs = calc_crowding_distance(F[front]) if len(front) > 2 else np.inf
        assert ours[front] == pytest.approx(theirs)


def test_infeasible_rows_follow_by_violation_and_failed_ones_come_last():
    F = np.array([[1, 2], [3, 3], [0, 0], [9, 9], [np.nan, np.nan], [2, 1]])
    ranks = front_ranks(F, np.array([0, 0, 0.7, 0.1, np.inf, 0]))
    assert ranks.tolist() == [0, 1, 3, 2, 4, 0]
    assert not np.isnan(crowding(F, ranks)).any()
    assert front_ranks(F[2:4], np.array([0.7, 0.1])).tolist() == [1, 0]
    assert non_dominated(F).tolist() == [False, False, True, False, False, False]


def test_a_constant_objective_gives_no_row_extra_room():
    F = np.array([[1.0, 5], [0, 5], [4, 5], [3, 5]])
    assert crowding(F).tolist() == [3 / 8, np.inf, np.inf, 3 / 8]


def test_the_front_of_designs_is_feasible_and_has_no_copies():
    problem = pw.problems.truss()
    flimsy, sound, dominated = [0.6, 0, 0], [0.6, 1, 0.2], [0.1, 1, 0.9]
    designs = problem.designs_at(np.array([flimsy, sound, sound, dominated]))
    assert designs.feasible.tolist() == [False, True, True, True]
    assert front_of(designs).keys() == designs[1].keys()
    assert len(front_of(designs[:0])) == 0
