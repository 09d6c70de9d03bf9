"""Checks for the lesson on P3GA."""

from typing import Any

from prefwidgets import methods
from prefwidgets.core.checks import is_number
from prefwidgets.core.problem import Problem
from prefwidgets.models.predicted_dominance import PredictedDominance, Scale
from prefwidgets.study.study import Study
from prefwidgets.teaching.exercises import Wrong, called
from prefwidgets.teaching.sketches.p3ga import IS_PARAMETER, SPRINGS


def tight_outline(q: Any) -> str:
    """A q at which spring C has just escaped."""
    if not is_number(q) or q <= 0:
        raise Wrong(f"q must be a positive number, not {q!r}.")
    if not _c_escapes(q):
        raise Wrong(f"At q = {q:g} a site below C is still inside the outline. Tighten it.")
    if _c_escapes(q / 2):
        raise Wrong(f"C escapes at q = {q:g}, but also at half of that. Find where it begins.")
    return f"At q = {q:g} no site below C is inside, so the dearest spring is on the frontier."


def dominance(dominates: Any) -> str:
    """Definition 2, for one parameter and two objectives."""
    b = {"stiffness": 20, "cost": 60, "safety": 2}
    cases: list[tuple[dict[str, int], bool, str]] = [
        ({"cost": 50, "safety": 3}, True, "a is cheaper and safer, at the same stiffness"),
        ({"cost": 50}, True, "a is cheaper and just as safe"),
        ({"safety": 3}, True, "a is safer at the same cost"),
        ({"cost": 50, "safety": 1}, False, "a is cheaper but less safe"),
        ({"cost": 70, "safety": 3}, False, "a is safer but dearer"),
        ({"cost": 50, "safety": 3, "stiffness": 21}, False, "their stiffness differs"),
        ({"cost": 50, "safety": 3, "stiffness": 19}, False, "their stiffness differs"),
        ({}, False, "they are the same, so neither is better"),
    ]
    for change, expected, reason in cases:
        if bool(called(dominates, b | change, dict(b))) != expected:
            raise Wrong(f"With a = {b | change} and b = {b} the answer is {expected}: {reason}.")
    return f"All {len(cases)} pairs were judged correctly."


def no_parameter(problem: Any) -> str:
    """The spring problem with stiffness minimised."""
    if not isinstance(problem, Problem) or set(problem.objectives) != {"stiffness", "cost"}:
        raise Wrong("Give a suspension problem whose objectives are stiffness and cost.")
    for name, direction in problem.objectives.items():
        if direction != "min":
            raise Wrong(f"Your colleague minimises {name}, and this problem has {direction!r}.")
    study = Study(problem, methods.NSGA2(generations=40), seed=1)
    study.ask()
    stiffest = study.result().front["stiffness"].max()
    return f"The stiffest spring on NSGA-II's front has {stiffest:.0f} kN/m. The customer needs 30."


def _c_escapes(q: float) -> bool:
    points = Scale.of(SPRINGS).to_unit(SPRINGS)
    return bool(PredictedDominance(IS_PARAMETER, q).first_front(points)[2])
