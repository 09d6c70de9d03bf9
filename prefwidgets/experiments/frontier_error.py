"""How far a run's designs, and its TCM, are from a test problem's true frontier."""

import numpy as np
import pandas as pd
import scipy

from prefwidgets.core.arrays import Floats
from prefwidgets.core.problem import Problem
from prefwidgets.models.spreading import far_apart
from prefwidgets.tcm.model import TCM

#: Points that stand for a surface in the Hausdorff distance.
SAMPLES = 1500


class TrueFrontier:
    """Every distance is Euclidean, with each axis scaled by the true frontier's range."""

    def __init__(self, problem: Problem) -> None:
        if problem.truth is None or problem.truth.front is None:
            raise ValueError(f"The true frontier of {problem!r} is not known.")
        self._names = list(problem.objectives)
        true = problem.truth.front()[self._names].to_numpy()
        self._span = np.ptp(true, axis=0)
        self._tree = scipy.spatial.KDTree(true / self._span)
        self._sample = np.random.default_rng(0).permutation(true / self._span)[:10_000]
        self._by_area = self._sample[far_apart(self._sample, SAMPLES)]

    def mean_distance(self, front: pd.DataFrame) -> float:
        """From each row to the true frontier: whether the designs have reached it."""
        return float(self._tree.query(self._scaled(front))[0].mean())

    def igd(self, front: pd.DataFrame) -> float:
        """From each point of the true frontier to the nearest row: whether they cover it."""
        return float(scipy.spatial.KDTree(self._scaled(front)).query(self._sample)[0].mean())

    def hausdorff(self, tcm: TCM) -> float:
        """The two-sided mean Hausdorff distance to the model's frontier (equation 10).

        Each surface's integral is a mean over points spread evenly on it.
        """
        predicted = tcm.frontier(size=SAMPLES)
        back = scipy.spatial.KDTree(self._scaled(predicted)).query(self._by_area)[0].mean()
        return max(self.mean_distance(predicted), float(back))

    def _scaled(self, table: pd.DataFrame) -> Floats:
        return np.asarray(table[self._names].to_numpy(dtype=float) / self._span)
