"""Two steel tubes that lean together and carry a load at their peak.

The formulas are the textbook ones for a pin-jointed truss. The constants are ours.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets.core.arrays import Floats
from prefwidgets.core.checks import is_whole
from prefwidgets.core.dominance import front_of
from prefwidgets.core.problem import Problem, Truth, builtin

LOAD = 100_000.0  # N
HALF_SPAN = 2000.0  # mm
YOUNGS_MODULUS = 210_000.0  # MPa
DENSITY = 7.85e-6  # kg/mm³
#: The simulated user minds these amounts equally, and twice as much of one four times as much.
_EQUALLY_BAD = {"mass": 50.0, "sag": 1.0, "height": 2.0}


@builtin
def truss(objectives: int = 2) -> Problem:
    """A truss that spans 4 m and carries 100 kN. It should be light, and sag little.

    The variables are its height and its tubes' diameter and wall. The stress must stay under
    160 MPa, and the tubes must bear twice the load before they buckle.

    Parameters
    ----------
    objectives : {2, 3}, default 2
        With 3, the truss should be low as well.

    Returns
    -------
    Problem
        A constrained problem with drawings. `truth` holds the front and a preference.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> truss = pw.problems.truss()
    >>> truss.objectives
    {'mass': 'min', 'sag': 'min'}
    >>> round(truss.truth.optimum["mass"])
    55
    """
    if not is_whole(objectives) or objectives not in (2, 3):
        raise ValueError(f"The truss has 2 or 3 objectives, not {objectives!r}.")
    names = list(_EQUALLY_BAD)[:objectives]
    problem = Problem(
        {"height": (0.5, 3.0), "diameter": (40.0, 140.0), "wall": (2.0, 8.0)},
        objectives=dict.fromkeys(names, "min"),
        constraints={"stress": (None, 160.0), "buckling factor": (2.0, None)},
        evaluate=_analyse,
        vectorized=True,
        draw=_draw,
        name="truss",
        units=dict.fromkeys(["diameter", "wall", "sag"], "mm")
        | {"height": "m", "mass": "kg", "stress": "MPa"},
    )
    value, optimum = partial(_value, names), _optimum(names)
    front = partial(_front, problem.blind())
    problem.truth = Truth(value=value, best=float(value(optimum)), optimum=optimum, front=front)
    return problem


def _analyse(design: Mapping[str, Any]) -> dict[str, Floats]:
    rise, outer = 1000 * design["height"], design["diameter"]
    inner = outer - 2 * design["wall"]
    area, second_moment = np.pi / 4 * (outer**2 - inner**2), np.pi / 64 * (outer**4 - inner**4)
    length = np.hypot(HALF_SPAN, rise)
    force = LOAD / 2 * length / rise
    return {
        "mass": 2 * DENSITY * area * length,
        "sag": force * length / (YOUNGS_MODULUS * area) * length / rise,
        "stress": force / area,
        "buckling factor": np.pi**2 * YOUNGS_MODULUS * second_moment / length**2 / force,
    }


def _value(names: list[str], designs: Any) -> Floats:
    costs = [(np.asarray(designs[name], float) / _EQUALLY_BAD[name]) ** 2 for name in names]
    return np.asarray(-np.sum(costs, axis=0))


def _optimum(names: list[str]) -> dict[str, float]:
    """At one height, mass × sag is the same for every tube, and the best tube balances the two."""
    height = np.linspace(0.5, 3.0, 2501)
    any_tube = _analyse({"height": height, "diameter": 100.0, "wall": 4.0})
    product = any_tube["mass"] * any_tube["sag"]
    mass = np.sqrt(product * _EQUALLY_BAD["mass"] / _EQUALLY_BAD["sag"])
    balanced = {"mass": mass, "sag": product / mass, "height": height}
    best = _value(names, balanced).argmax()
    return {name: float(balanced[name][best]) for name in names}


def _front(problem: Problem) -> pd.DataFrame:
    # For its mass a wide, thin tube buckles last: so widen it fully, and only then thicken it.
    height, tube = (a.ravel() for a in np.meshgrid(np.linspace(0, 1, 51), np.linspace(0, 2, 201)))
    front = front_of(problem.designs_at(np.column_stack([height, tube, tube - 1])))
    return pd.DataFrame(front.F, columns=list(problem.objectives))


def _draw(design: Mapping[str, float]) -> str:
    """The truss to scale, but for its tubes (×2.5) and sag (×200), beside a tube's section."""
    peak = -30 * design["height"]
    sunk = peak + min(6 * float(_analyse(design)["sag"]), -peak)
    width, radius, wall = design["diameter"] * 0.075, design["diameter"] / 6, design["wall"] * 0.9
    pins = "".join(
        f'<circle cx="{x}" cy="{y:.1f}" r="2.6"/>' for x, y in ((-60, 0), (0, peak), (60, 0))
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-76 -116 208 132" width="208" '
        'height="132" fill="none" stroke-linecap="round" stroke-linejoin="round">'
        '<path d="M-60,0l-8,11h16zM60,0l-8,11h16z" fill="#8a8a8a"/>'
        '<path d="M-73,12H73" stroke="#555" stroke-width="2"/>'
        f'<path d="M-60,0L0,{peak:.1f}L60,0" stroke="#0072b2" stroke-width="{width:.1f}"/>'
        f'<path d="M-60,0L0,{sunk:.1f}L60,0" stroke="#e69f00" stroke-width="2" '
        'stroke-dasharray="4 4"/>'
        f'<path d="M0,{peak - 24:.1f}v16m-5,-6l5,6l5,-6" stroke="#d55e00" stroke-width="3"/>'
        f'<g fill="#fff" stroke="#333">{pins}</g>'
        f'<circle cx="104" cy="-40" r="{radius - wall / 2:.1f}" stroke="#0072b2" '
        f'stroke-width="{wall:.1f}"/>'
        '<text x="104" y="2" text-anchor="middle" font-family="sans-serif" font-size="15" '
        'fill="#555">tube</text></svg>'
    )
