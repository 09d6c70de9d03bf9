"""Small problems of every kind, and quick studies of every method on them."""

import dataclasses
import math

import numpy as np
import pandas as pd

import prefwidgets as pw
from prefwidgets import methods

METHODS = list(methods.__all__)
VARIABLES = {"width": (1.0, 5.0), "ribs": pw.Integer(2, 9), "alloy": pw.Category(["steel", "oak"])}
#: Any method that has one of these settings is run with the small value.
QUICK = {"population": 12, "generations": 14, "first_generations": 3, "generations_between": 2}


class Panel:
    """A ribbed panel's model, which notes every call and fails in one corner."""

    def __init__(self):
        self.calls = []

    def __call__(self, design):
        self.calls.append(design)
        density = 3 if design["alloy"] == "steel" else 1
        fails = design["width"] > 4.6 and design["ribs"] > 6
        return {
            "mass": math.nan if fails else 1e-3 * density * design["width"] * design["ribs"],
            "stiffness": 1e3 * math.sqrt(density * design["width"]) * math.log(design["ribs"]),
            "stress": 400 / design["width"],
            "depth": design["width"] + 0.1 * design["ribs"],
        }


def _panel(objectives):
    return pw.Problem(
        VARIABLES, objectives=objectives, constraints={"stress": (None, 300.0)}, evaluate=Panel()
    )


def _catalogue():
    cost, noise = np.random.default_rng(0).random((2, 40))
    table = pd.DataFrame({"cost": cost, "speed": cost + 0.2 * noise})
    table.insert(0, "name", [f"row {row}" for row in range(40)])
    return pw.Problem.from_table(table, objectives={"cost": "min", "speed": "max"}, label="name")


PROBLEMS = {
    "taste": lambda: pw.Problem(VARIABLES),
    "single": lambda: _panel({"mass": "min"}),
    "trade-off": lambda: _panel({"mass": "min", "stiffness": "max"}),
    "parameter": lambda: _panel({"mass": "min", "depth": "parameter"}),
    "catalogue": _catalogue,
}


def quick_method(name):
    method = getattr(pw, name)
    own = {field.name for field in dataclasses.fields(method)}
    return method(**{setting: value for setting, value in QUICK.items() if setting in own})


def quick_study(name, kind, **options):
    method = quick_method(name)
    budgets = {"max_questions": 4}
    if not method.asks:
        budgets = {"max_evaluations": 16 if method.keeps_evaluations else 72}
    return pw.Study(PROBLEMS[kind](), method, **{"seed": 3, **budgets, **options})


def suits(name, kind):
    try:
        quick_method(name).check(PROBLEMS[kind]())
    except ValueError:
        return False
    return True


def _value(designs):
    if "speed" in designs:
        return designs["speed"] - 2 * designs["cost"] ** 2
    return -((designs["width"] - 3) ** 2) - 0.1 * (designs["ribs"] - 4) ** 2


USER = pw.SimulatedUser(_value)
