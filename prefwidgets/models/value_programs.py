"""The optimisation problem that fits a product of linear factors to a ranking, in two forms.

Both are solved by SQP with exact gradients. Every point has a row, and higher is better.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from prefwidgets.core.arrays import Floats, Ints

#: δ_V / ε: how far apart tied points may be, as a share of the smallest gap between ranked ones.
TIE_SHARE = 0.1
#: At a ranked point, no factor falls below this share of its value at the best point.
FLOOR = 0.2
#: What it costs to fall short of ε, where widening ε itself earns 1.
_PRICE, _OLD_PRICE = 5.0, 0.2


def log_product(factors: Floats, floor: float) -> Floats:
    """The logarithm of each row's product. Below `floor`, a logarithm follows its tangent."""
    logs = np.log(np.maximum(factors, floor)) + np.minimum(factors / floor - 1, 0)
    return np.asarray(logs.sum(axis=-1))


def gaps(values: Floats, pairs: Ints) -> Floats:
    """By how much the first of each pair is worth more than the second."""
    return np.asarray(values[pairs[:, 0]] - values[pairs[:, 1]])


def scaled_program(
    U: Floats,
    pairs: Ints,
    ties: Ints,
    old: Floats,
    *,
    tie_price: float = 2.0,
    pull: float = 0.01,
    floor: float = FLOOR,
    bend: float = 0.0,
) -> Floats:
    """Equation 5 for log V, where V = Π (1 + slopes[k] · u) and the best point is at u = 0.

    Any pair may fall short of ε at a price, so there is always a solution. Five points leave most
    slopes undecided, and a weak `pull` draws those towards V = Π (1 + u_k / 2).

    U: the points, with the ranked ones spanning 1 in each column.
    old: (better, worse) points of earlier rankings, which are cheap to break.
    bend: if given, start from contours that are this share as curved as the floor allows.
    """
    m, ranked = U.shape[1], U[np.union1d(pairs, ties)]
    size, plain = m * m, np.eye(m).ravel() / 2
    links, needs = _links(np.vstack([pairs, len(U) + np.arange(2 * len(old)).reshape(-1, 2)]), ties)
    points = np.vstack([U, old.reshape(-1, m)])
    prices = np.repeat([_PRICE, _OLD_PRICE, tie_price], [len(pairs), len(old), 2 * len(ties)])
    # The unknowns are the slopes, then ε, then each link's shortfall.
    cost = np.concatenate([np.zeros(size), [-1], prices])

    # Linear constraints: factors stay above the floor, and V is not flat, which would tie all.
    linear = np.zeros((len(ranked) * m + 1, len(cost)))
    linear[:-1, :size] = np.einsum("kl,ij->iklj", np.eye(m), ranked).reshape(-1, size)
    linear[-1, :size] = 1
    room = np.append(np.full(len(ranked) * m, 1 - floor), -0.5)
    fixed = np.hstack([-needs[:, None], np.eye(len(links))])

    def objective(p: Floats) -> tuple[float, Floats]:
        drift = p[:size] - plain
        return cost @ p + pull * drift @ drift, np.concatenate([2 * pull * drift, cost[size:]])

    def constraints(p: Floats) -> Floats:
        values = log_product(1 + points @ p[:size].reshape(m, m).T, floor)
        return np.concatenate([gaps(values, links) + fixed @ p[size:], linear @ p + room])

    def jacobian(p: Floats) -> Floats:
        factors = np.maximum(1 + points @ p[:size].reshape(m, m).T, floor)
        by_slope = (points[:, None, :] / factors[:, :, None]).reshape(-1, size)
        return np.vstack([np.hstack([gaps(by_slope, links), fixed]), linear])

    sharpest = np.diag((1 - floor) / np.maximum(-ranked.min(axis=0), 0.05)).ravel()
    start = np.concatenate([bend * sharpest if bend else plain, [0.01], np.zeros(len(links))])
    start[size + 1 :] = np.maximum(-constraints(start)[: len(links)], 0)
    low = np.concatenate([1e-3 * (plain > 0), [1e-3], np.zeros(len(links))])
    high = np.repeat([100, np.inf], [size + 1, len(links)])
    found = _solved(objective, start, low, high, constraints, jacobian, ftol=1e-5, maxiter=60)
    return found[:size].reshape(m, m)


def literal_program(Z: Floats, pairs: Ints, ties: Ints) -> tuple[Floats, Floats]:
    """Equation 5 as it stands, within the bounds of section 5: k, with a unit diagonal, and l.

    Larger coefficients alone widen ε, so the result depends on the start and on the units.
    """
    m = Z.shape[1]
    links, needs = _links(pairs, ties)
    # The unknowns are each factor's k and l, and then ε.
    points = np.column_stack([Z, np.ones(len(Z))])
    ranked = points[np.union1d(pairs, ties)]
    positive = np.einsum("kl,ij->iklj", np.eye(m), ranked).reshape(len(ranked) * m, -1)
    linear = np.column_stack([positive, np.zeros(len(positive))])
    cost = np.append(np.zeros(m * (m + 1)), -1)

    def constraints(p: Floats) -> Floats:
        values = (points @ p[:-1].reshape(m, -1).T).prod(axis=1)
        return np.concatenate([gaps(values, links) - needs * p[-1], linear @ p])

    def jacobian(p: Floats) -> Floats:
        factors = points @ p[:-1].reshape(m, -1).T
        others = np.where(np.eye(m, dtype=bool), 1, factors[:, None, :]).prod(axis=2)
        by_term = (others[:, :, None] * points[:, None, :]).reshape(len(Z), -1)
        return np.vstack([np.column_stack([gaps(by_term, links), -needs]), linear])

    def unknowns(k: Floats, offsets: Any, margin: float) -> Floats:
        return np.append(np.column_stack([k, np.broadcast_to(offsets, m)]), margin)

    low = unknowns(np.eye(m), -1000, -np.inf)
    high = unknowns(1000 - 999 * np.eye(m), 1000, np.inf)
    start = np.clip(unknowns(np.eye(m), 1 - ranked[:, :m].min(axis=0), 0), low, high)
    found = _solved(lambda p: (cost @ p, cost), start, low, high, constraints, jacobian, ftol=1e-6)
    table = found[:-1].reshape(m, -1)
    return table[:, :m], table[:, m]


def linear_weights(U: Floats, pairs: Ints, ties: Ints) -> Floats | None:
    """Positive weights of a sum that honours the ranking by the widest margin, if there are any.

    The margin is held at 1 and the weights are made small. Ties use only half of their allowance.
    """
    links, needs = _links(pairs, ties)
    least = np.maximum(needs, -TIE_SHARE / 2)
    found = scipy.optimize.linprog(
        np.ones(U.shape[1]), A_ub=-gaps(U, links), b_ub=-least, bounds=(1e-3, None)
    )
    return np.asarray(found.x) if found.success else None


def _links(pairs: Ints, ties: Ints) -> tuple[Ints, Floats]:
    """Pairs whose gaps have a least size, and that size in units of ε. A tie is two of them."""
    links = np.vstack([pairs, ties, ties[:, ::-1]])
    return links, np.repeat([1, -TIE_SHARE], [len(pairs), 2 * len(ties)])


def _solved(
    objective: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
    constraints: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], Floats],
    **options: float,
) -> Floats:
    found = scipy.optimize.minimize(
        objective,
        start,
        jac=True,
        method="SLSQP",
        bounds=scipy.optimize.Bounds(low, high),
        constraints={"type": "ineq", "fun": constraints, "jac": jacobian},
        options=options,
    ).x
    return np.clip(found, low, high) if np.isfinite(found).all() else start
