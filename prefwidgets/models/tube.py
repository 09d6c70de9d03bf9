"""μ-SVR's quadratic programme, in its dual form.

Minimise βᵀKβ/2 − y·β + ε Σ(α′ + α) over α′, α ≥ 0, where β = α′ − α, Σβ = 0 and Σ(α′ + α) ≤ 2μ.
Since Σα′ = Σα, that one cap serves for both of the paper's. Its multiplier ξ widens the tube.
"""

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats

_MOST_STEPS = 100
_TOLERANCE = 1e-11
#: A kernel matrix can be singular, and rounding can then make it indefinite.
_RIDGE = 1e-10


def tube_weights(kernel: Floats, y: Floats, mu: float, epsilon: float) -> Floats:
    """The best β, by Mehrotra's interior-point method, which needs a few dozen steps."""
    count = len(y)
    kernel = kernel + _RIDGE * np.eye(count)
    # α′, α and the unused part of the cap; then their partners: each sample's room on either side
    # of the tube, and ξ. With β = 0 and a generous ξ, this start meets every linear condition.
    primal = np.full(2 * count + 1, 2 * mu / (2 * count + 1))
    dual = np.append(np.append(-y, y) + epsilon, 0) + 2 * np.abs(y).max() + 1
    beta = np.zeros(count)
    for _ in range(_MOST_STEPS):
        gap = primal @ dual
        if gap <= _TOLERANCE * max(float(beta @ kernel @ beta), min(mu, 1.0)):
            break
        newton = _Newton(kernel, primal, dual)
        # See how far a step straight at the optimum would get, and aim as far short of it.
        _, d_primal, d_dual, length = newton.towards(np.zeros_like(primal))
        left = (primal + length * d_primal) @ (dual + length * d_dual) / gap
        d_beta, d_primal, d_dual, length = newton.towards(
            left**3 * gap / len(primal) - d_primal * d_dual
        )
        beta += length * d_beta
        primal, dual = primal + length * d_primal, dual + length * d_dual
    return beta


class _Newton:
    """The optimality conditions, made linear and reduced to equations in β, the intercept and ξ."""

    def __init__(self, kernel: Floats, primal: Floats, dual: Floats) -> None:
        count = len(kernel)
        self._primal, self._dual = primal, dual
        ratios = (primal / dual)[:-1].reshape(2, count)
        total = ratios.sum(axis=0)
        self._shares = ratios / total * np.array([[1.0], [-1.0]])
        self._common = ratios.prod(axis=0) / total
        matrix = np.zeros((count + 2, count + 2))
        matrix[:count, :count] = kernel + np.diag(1 / total)
        matrix[count, :count] = matrix[:count, count] = 1
        matrix[-1, :count] = matrix[:count, -1] = self._shares.sum(axis=0)
        matrix[-1, -1] = -4 * self._common.sum() - primal[-1] / dual[-1]
        self._factors = scipy.linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)

    def towards(self, products: Floats) -> tuple[Floats, Floats, Floats, float]:
        """The step at whose end primal × dual = `products`, and how much of it stays positive."""
        primal, dual = self._primal, self._dual
        wanted = products / primal - dual
        sides = wanted[:-1].reshape(2, -1)
        of_cap = -wanted[-1] * primal[-1] / dual[-1] - 2 * self._common @ sides.sum(axis=0)
        known = np.append((self._shares * sides).sum(axis=0), [0, of_cap])
        solved = scipy.linalg.lu_solve(self._factors, known, check_finite=False)
        d_beta, d_xi = solved[:-2], solved[-1]
        d_alphas = self._shares * d_beta + self._common * (sides.sum(axis=0) - 2 * d_xi)
        d_primal = np.append(d_alphas, (wanted[-1] - d_xi) * primal[-1] / dual[-1])
        d_dual = wanted - dual / primal * d_primal
        steepest = -min((d_primal / primal).min(), (d_dual / dual).min())
        return d_beta, d_primal, d_dual, 0.995 / max(steepest, 0.995)
