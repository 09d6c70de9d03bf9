"""The thesis's case study: design a vehicle through a supplier's TCM, and with nothing hidden."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem
from prefwidgets.problems.vehicle import AXLES, Utility, as_parts, requirements
from prefwidgets.tcm.model import TCM
from prefwidgets.tcm.optimiser import minimise
from prefwidgets.tcm.targets import achieve


def through_tcm(problem: Problem, tcm: TCM, utility: Utility) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The maker's targets (equation 12), and what the supplier builds to them (equation 13)."""
    targets = tcm.search(utility, constraints=requirements, components=AXLES)
    return targets, pd.DataFrame({axle: achieve(problem, targets.loc[axle]) for axle in AXLES}).T


def shortfalls(
    problem: Problem, tcms: Mapping[str, TCM], utility: Utility, *, restarts: int = 3
) -> pd.DataFrame:
    """For each TCM, how the vehicle built through it compares with the integrated one, in %.

    shortfall: the utility lost, against the range of utility over feasible vehicles.
    miss: the utility that the targets promised and the parts lack, on the same scale.
    excess: the most by which the parts break one of the maker's requirements.
    """
    best = utility(as_parts(integrated(problem, utility, restarts=restarts)))[0]
    at_random = utility(feasible_vehicles(problem))
    span = best - at_random.min()
    rows = [["none: a random vehicle", 100 * (best - np.median(at_random)) / span, np.nan, 0.0]]
    for name, tcm in tcms.items():
        targets, built = map(as_parts, through_tcm(problem, tcm, utility))
        reached, promised = utility(built)[0], utility(targets)[0]
        excess = max(requirements(built).max(), 0)
        shares = np.array([(best - reached) / span, (promised - reached) / span, excess])
        rows.append([name, *100 * shares])
    return pd.DataFrame(rows, columns=["TCM from", "shortfall", "miss", "excess"])


def integrated(problem: Problem, utility: Utility, restarts: int) -> pd.DataFrame:
    """One search over both suspensions' design variables at once (equation 16)."""

    def measure(X: Floats) -> tuple[Floats, Floats]:
        parts, G = _built(problem, X)
        return -utility(parts), G

    rng = np.random.default_rng(0)
    size = 2 * problem.space.size
    runs = [
        minimise(measure, rng.random((500, size)), rng, population=60, evaluations=15_000)
        for _ in range(restarts)
    ]
    best = min(runs, key=lambda found: (found.violation, found.cost))
    return problem.table(problem.designs_at(best.x.reshape(2, -1))).set_axis(AXLES)


def feasible_vehicles(problem: Problem, *, draws: int = 40_000) -> pd.DataFrame:
    """Random pairs of suspensions that meet every constraint, to measure a utility's range."""
    singles = problem.designs_at(np.random.default_rng(0).random((draws, problem.space.size)))
    X = singles.X[singles.feasible]
    parts, G = _built(problem, np.hstack([X, np.roll(X, 1, axis=0)]))
    return parts[(G <= 0).all(axis=1)]


def _built(problem: Problem, X: Floats) -> tuple[pd.DataFrame, Floats]:
    """The attributes of pairs of designs, and the supplier's and the maker's constraints."""
    pair = [problem.designs_at(half) for half in np.split(X, 2, axis=1)]
    columns = pd.MultiIndex.from_product([AXLES, list(problem.objectives)])
    parts = pd.DataFrame(np.hstack([axle.F * problem.signs for axle in pair]), columns=columns)
    return parts, np.hstack([*(axle.G for axle in pair), requirements(parts)])
