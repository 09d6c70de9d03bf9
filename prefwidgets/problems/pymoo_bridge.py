"""A pymoo problem as one of ours. pymoo is imported only when one is given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from prefwidgets.core.checks import is_number
from prefwidgets.core.problem import Problem
from prefwidgets.core.text import numbered
from prefwidgets.core.variables import Category, Integer, VariableSpec

#: How near to 0 an equality constraint must be; pymoo's own default.
EQUALITY_TOLERANCE = 1e-4


def from_pymoo(source: Any) -> Problem:
    """Variables x1…, objectives f1… to minimise, and constraints g1… ≤ 0 and h1… = 0."""
    if isinstance(source, type) or not all(hasattr(source, a) for a in ("n_obj", "evaluate")):
        raise ValueError(
            f'Expected a pymoo problem, such as pymoo.problems.get_problem("zdt1"); got {source!r}.'
        )
    declared = getattr(source, "vars", None)
    if declared:
        names = numbered("x", len(declared))
        kinds = [_mixed_variable(key, variable) for key, variable in declared.items()]
    else:
        names, kinds = numbered("x", source.n_var), _array_variables(source)
    inequalities = dict.fromkeys(numbered("g", source.n_ieq_constr), (None, 0.0))
    band = (-EQUALITY_TOLERANCE, EQUALITY_TOLERANCE)
    evaluate = _Evaluate(source, names)
    elementwise = bool(source.elementwise)
    return Problem(
        dict(zip(names, kinds, strict=True)),
        objectives=dict.fromkeys(numbered("f", source.n_obj), "min"),
        constraints={**inequalities, **dict.fromkeys(numbered("h", source.n_eq_constr), band)},
        evaluate=evaluate.one if elementwise else evaluate.many,
        vectorized=not elementwise,
        name=type(source).__name__,
    )


@dataclass(frozen=True)
class _Evaluate:
    """Calls the pymoo problem. A class, so that it can be sent to another process."""

    source: Any
    names: list[str]

    def one(self, design: dict[str, Any]) -> dict[str, Any]:
        outputs = self.many({name: np.array([value], object) for name, value in design.items()})
        return {name: column[0] for name, column in outputs.items()}

    def many(self, designs: dict[str, Any]) -> dict[str, Any]:
        rows = list(zip(*(designs[name].tolist() for name in self.names), strict=True))
        if declared := getattr(self.source, "vars", None):
            X = np.array([_mixed_design(declared, row) for row in rows], dtype=object)
        else:
            X = np.array(rows, dtype=_array_type(self.source))
        found = self.source.evaluate(X, return_values_of=["F", "G", "H"], return_as_dictionary=True)
        return {
            f"{letter.lower()}{number}": column
            for letter in "FGH"
            if found.get(letter) is not None
            for number, column in enumerate(np.asarray(found[letter], dtype=float).T, start=1)
        }


def _array_type(source: Any) -> type:
    kind = np.dtype(source.vtype if isinstance(source.vtype, type) else float).kind
    return {"b": bool, "i": int, "u": int}.get(kind, float)


def _array_variables(source: Any) -> list[VariableSpec]:
    kind = _array_type(source)
    if kind is bool:
        return [Category([False, True])] * source.n_var
    if source.xl is None or source.xu is None or source.n_var < 1:
        raise ValueError("The pymoo problem needs bounds: give it n_var, xl and xu, or vars.")
    lows, highs = (np.broadcast_to(ends, source.n_var).tolist() for ends in (source.xl, source.xu))
    return [
        _bounded(name, low, high, whole=kind is int)
        for name, low, high in zip(numbered("x", source.n_var), lows, highs, strict=True)
    ]


def _mixed_variable(key: str, variable: Any) -> VariableSpec:
    from pymoo.core import variable as pymoo

    if isinstance(variable, pymoo.Binary):
        return Category([False, True])
    if isinstance(variable, pymoo.Choice):
        return Category(_choice_names(variable.options))
    if isinstance(variable, pymoo.Real | pymoo.Integer):
        low, high = variable.bounds
        return _bounded(key, low, high, whole=isinstance(variable, pymoo.Integer))
    raise ValueError(f"Variable {key!r} must be pymoo's Real, Integer, Binary or Choice.")


def _bounded(name: str, low: Any, high: Any, *, whole: bool) -> VariableSpec:
    if not (is_number(low) and is_number(high)):
        raise ValueError(f"Variable {name!r} has bounds ({low}, {high}); give two finite numbers.")
    if low == high:
        return Category([int(low) if whole else low])
    return Integer(low, high) if whole else (low, high)


def _choice_names(options: Any) -> list[Any]:
    """The options themselves where a study can save them, and otherwise their positions."""
    plain = all(isinstance(option, str | bool) or is_number(option) for option in options)
    if plain and len(set(options)) == len(options):
        return list(options)
    return numbered("option ", len(options))


def _mixed_design(declared: dict[str, Any], row: tuple[Any, ...]) -> dict[str, Any]:
    design = dict(zip(declared, row, strict=True))
    for key, variable in declared.items():
        if (options := getattr(variable, "options", None)) is not None:
            design[key] = options[_choice_names(options).index(design[key])]
    return design
