"""Standard test problems, all minimised, under the names that they have today.

Battiti and Passerini use the numbering of 2002: their DTLZ6 is `dtlz7`, their DTLZ7 is `dtlz8`.
With two objectives, their three problems have their equations 10 to 12 as the true preference.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import whole_number
from prefwidgets.core.dominance import non_dominated
from prefwidgets.core.problem import Problem, Truth, builtin
from prefwidgets.core.text import numbered

#: The costs of equations 10 to 12, as weights on z1², z1·z2, z2², z1 and z2.
_EQUATION_10 = (0.28, 0.29, 0.38, 0.05, 0.0)
_EQUATION_11 = (0.6, 0.05, 0.0, 0.23, 0.38)
_EQUATION_12 = (0.44, 0.09, 0.14, 0.33, 0.0)
_FRONT_POINTS = 2001


@builtin
def zdt1() -> Problem:
    """Two objectives of 30 variables, with the convex front f2 = 1 − √f1.

    The true preference, of our choosing, is the least f1² + f2².

    Returns
    -------
    Problem
        Minimise f1 and f2. `truth` holds the front and the most preferred point.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> front = pw.problems.zdt1().truth.front()
    >>> bool((front["f2"] + front["f1"] ** 0.5).round(6).eq(1).all())
    True
    """
    problem = _minimise("ZDT1", _zdt1, 2, 30)
    problem.truth = _truth(2, _zdt1_front, (1.0, 0.0, 1.0, 0.0, 0.0))
    return problem


@builtin
def dtlz1_narrow(objectives: int = 2) -> Problem:
    """DTLZ1 with its 2m variables kept to [0.25, 0.75]: a flat front, behind many false ones.

    Parameters
    ----------
    objectives : int, default 2
        The number of objectives, m; at least 2.

    Returns
    -------
    Problem
        Minimise f1, f2, … With two objectives, `truth` holds a preference as well as the front.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> list(pw.problems.dtlz1_narrow(3).variables)
    ['x1', 'x2', 'x3', 'x4', 'x5', 'x6']
    """
    count = whole_number("objectives", objectives, at_least=2)
    problem = _minimise(f"Narrow DTLZ1, {count} objectives", _dtlz1, count, 2 * count, (0.25, 0.75))
    problem.truth = _truth(count, _dtlz1_front, _EQUATION_10)
    return problem


@builtin
def dtlz2(objectives: int = 3) -> Problem:
    """DTLZ2 with m + 9 variables. The front lies on the unit sphere.

    Parameters
    ----------
    objectives : int, default 3
        The number of objectives, m; at least 2.

    Returns
    -------
    Problem
        Minimise f1, f2, … `truth` holds the front, and no preference.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> front = pw.problems.dtlz2().truth.front()
    >>> bool((front**2).sum(axis=1).round(6).eq(1).all())
    True
    """
    count = whole_number("objectives", objectives, at_least=2)
    problem = _minimise(f"DTLZ2, {count} objectives", _dtlz2, count, count + 9)
    problem.truth = _truth(count, _dtlz2_front)
    return problem


@builtin
def dtlz7(objectives: int = 2) -> Problem:
    """DTLZ7 with 2m variables. The front is in 2^(m−1) separate pieces.

    Parameters
    ----------
    objectives : int, default 2
        The number of objectives, m; at least 2.

    Returns
    -------
    Problem
        Minimise f1, f2, … With two objectives, `truth` holds a preference as well as the front.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.dtlz7(3).objectives
    {'f1': 'min', 'f2': 'min', 'f3': 'min'}
    """
    count = whole_number("objectives", objectives, at_least=2)
    problem = _minimise(f"DTLZ7, {count} objectives", _dtlz7, count, 2 * count)
    problem.truth = _truth(count, _dtlz7_front, _EQUATION_11)
    return problem


@builtin
def dtlz8(objectives: int = 2) -> Problem:
    """DTLZ8 with 10m variables. Its constraints g1, g2, … make the front.

    Parameters
    ----------
    objectives : int, default 2
        The number of objectives, m; at least 2.

    Returns
    -------
    Problem
        Minimise f1, f2, … It has a `truth` only with two objectives.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> problem = pw.problems.dtlz8(3)
    >>> len(problem.variables), list(problem.constraints)
    (30, ['g1', 'g2', 'g3'])
    """
    count = whole_number("objectives", objectives, at_least=2)
    limits = count if count > 2 else 1
    problem = _minimise(f"DTLZ8, {count} objectives", _dtlz8, count, 10 * count, limits=limits)
    problem.truth = _truth(count, _dtlz8_front, _EQUATION_12) if count == 2 else None
    return problem


def _zdt1(x: Floats, m: int) -> Floats:
    g = 1 + 9 * x[1:].mean(axis=0)
    return np.array([x[0], g - np.sqrt(x[0] * g)])


def _dtlz1(x: Floats, m: int) -> Floats:
    position, rest = x[: m - 1], x[m - 1 :] - 0.5
    g = 100 * (1 + rest**2 - np.cos(20 * np.pi * rest)).sum(axis=0)
    return _shared_out((1 + g) / 2, position, 1 - position)


def _dtlz2(x: Floats, m: int) -> Floats:
    angles, g = np.pi / 2 * x[: m - 1], ((x[m - 1 :] - 0.5) ** 2).sum(axis=0)
    return _shared_out(1 + g, np.cos(angles), np.sin(angles))


def _shared_out(size: Floats, kept: Floats, taken: Floats) -> Floats:
    """f_m takes its share of `size`, f_(m−1) its share of what is kept, and f_1 has the rest."""
    left = size * np.cumprod([np.ones_like(size), *kept], axis=0)
    return np.array([left[-1], *(left[:-1] * taken)[::-1]])


def _dtlz7(x: Floats, m: int) -> Floats:
    f, g = x[: m - 1], 1 + 9 * x[m - 1 :].mean(axis=0)
    return np.array([*f, (1 + g) * m - (f * (1 + np.sin(3 * np.pi * f))).sum(axis=0)])


def _dtlz8(x: Floats, m: int) -> Floats:
    f = x.reshape(m, 10, *x.shape[1:]).mean(axis=1)
    g = list(f[-1] + 4 * f[:-1] - 1)
    if m > 2:
        g.append(2 * f[-1] + np.sort(f[:-1], axis=0)[:2].sum(axis=0) - 1)
    return np.array([*f, *g])


def _zdt1_front(m: int) -> Floats:
    root = _spread(1)[0]
    return np.array([root**2, 1 - root])


def _dtlz1_front(m: int) -> Floats:
    position = 0.25 + _spread(m - 1) / 2
    return _shared_out(np.full(_FRONT_POINTS, 0.5), position, 1 - position)


def _dtlz2_front(m: int) -> Floats:
    directions = np.abs(np.random.default_rng(0).standard_normal((m, _FRONT_POINTS)))
    return np.asarray(directions / np.linalg.norm(directions, axis=0))


def _dtlz7_front(m: int) -> Floats:
    # The objectives are separable: a point is on the front if each of f_1 … f_(m−1) would be alone.
    line = _dtlz7(np.array([np.linspace(0, 1, 20_001), np.zeros(20_001)]), 2)
    good = line[0, non_dominated(line.T)]
    position = good[np.round(_spread(m - 1) * (len(good) - 1)).astype(int)]
    return _dtlz7(np.vstack([position, np.zeros(_FRONT_POINTS)]), m)


def _dtlz8_front(m: int) -> Floats:
    f2 = _spread(1)[0]
    return np.array([(1 - f2) / 4, f2])


def _spread(axes: int) -> Floats:
    if axes == 1:
        return np.linspace(0, 1, _FRONT_POINTS)[None]
    return np.random.default_rng(0).random((axes, _FRONT_POINTS))


def _minimise(
    name: str,
    formula: Callable[[Floats, int], Floats],
    objectives: int,
    variables: int,
    bounds: tuple[float, float] = (0.0, 1.0),
    limits: int = 0,
) -> Problem:
    x, f, g = numbered("x", variables), numbered("f", objectives), numbered("g", limits)
    return Problem(
        dict.fromkeys(x, bounds),
        objectives=dict.fromkeys(f, "min"),
        constraints=dict.fromkeys(g, (0.0, None)),
        evaluate=partial(_evaluate, formula, objectives, x, f + g),
        vectorized=True,
        name=name,
    )


def _evaluate(
    formula: Callable[[Floats, int], Floats],
    objectives: int,
    variables: list[str],
    outputs: list[str],
    design: Mapping[str, Any],
) -> dict[str, Floats]:
    x = np.array([design[name] for name in variables], dtype=float)
    return dict(zip(outputs, formula(x, objectives), strict=True))


def _truth(m: int, front: Callable[[int], Floats], cost: tuple[float, ...] = ()) -> Truth:
    table = partial(_front_table, front, m)
    if m > 2 or not cost:
        return Truth(front=table)
    value, points = partial(_quadratic_value, cost), table()
    values = value(points)
    optimum = dict(zip(points.columns, points.to_numpy()[values.argmax()].tolist(), strict=True))
    return Truth(value=value, best=float(values.max()), optimum=optimum, front=table)


def _front_table(front: Callable[[int], Floats], m: int) -> pd.DataFrame:
    return pd.DataFrame(front(m).T, columns=numbered("f", m))


def _quadratic_value(cost: tuple[float, ...], designs: pd.DataFrame) -> Floats:
    z1, z2 = np.asarray(designs["f1"], float), np.asarray(designs["f2"], float)
    return np.asarray(-np.dot(cost, [z1**2, z1 * z2, z2**2, z1, z2]))
