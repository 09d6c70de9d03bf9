import numpy as np
import pandas as pd
import pytest

import prefwidgets as pw
from prefwidgets.experiments.frontier_error import TrueFrontier

each_method = pytest.mark.parametrize("method", [pw.P3GA, pw.GridP3GA])


def result_of(problem, method=None, **options):
    study = pw.Study(problem, method, seed=1, **options)
    assert study.ask() is None
    return study.result()


def problem_of(evaluate, variables=None, objectives=None, **options):
    return pw.Problem(
        variables or {"x": (0, 1), "y": (0, 1)},
        objectives=objectives or {"size": "parameter", "cost": "min"},
        evaluate=evaluate,
        vectorized=True,
        **options,
    )


def wave(design):
    return {"size": design["x"], "cost": np.sin(6 * design["x"]) + np.abs(design["y"] - 0.3)}


def test_p3ga_reaches_the_frontier_and_the_default_covers_it():
    problem = pw.problems.p3ga_example("2a")
    truth = TrueFrontier(problem)
    chance = result_of(problem, pw.P3GA(population=10_100, generations=0))
    thesis, default = result_of(problem, pw.P3GA()), result_of(problem)
    assert chance.evaluations == thesis.evaluations == default.evaluations == 10_100
    assert truth.mean_distance(thesis.front) < truth.mean_distance(chance.front) / 10
    assert truth.mean_distance(default.front) < 0.02
    assert truth.igd(default.front) < 0.04
    assert truth.hausdorff(default.tcm) < min(0.03, truth.hausdorff(thesis.tcm))


def test_the_default_follows_best_variables_that_change_along_the_frontier():
    def evaluate(design):
        a, b, *rest = design.values()
        misses = [x - 0.5 - 0.35 * np.sin(3 * a + 2 * b + i) for i, x in enumerate(rest)]
        return {"a": a, "b": b, "gain": a * b - np.square(misses).sum(axis=0)}

    objectives = {"gain": "max", "a": "parameter", "b": "parameter"}
    front = result_of(problem_of(evaluate, dict.fromkeys("uvwxyz", (0, 1)), objectives)).front
    assert len(front) > 500
    assert (front.a * front.b - front.gain).mean() < 0.005


@each_method
def test_with_no_parameters_it_finds_the_classical_front(method):
    problem = pw.problems.zdt1()
    assert TrueFrontier(problem).igd(result_of(problem, method()).front) < 0.05


@each_method
def test_constraints_failures_and_extreme_units(method):
    def evaluate(design):
        made = wave(design)
        cost = np.where(design["y"] > 0.8, np.nan, 1e9 + 1e6 * made["cost"])
        return {"size": 1e-9 * made["size"], "cost": cost}

    problem = problem_of(evaluate, constraints={"x": (0.2, 0.7), "y": (0.4, None)})
    result = result_of(problem, method(population=40, generations=30))
    front = result.front
    assert result.failures and front.x.between(0.2, 0.7).all() and (front.y >= 0.4).all()
    assert np.ptp(front.x) > 0.4 and front.y.median() < 0.42
    assert result.tcm.contains(front).all()


def test_each_level_of_a_discrete_parameter_keeps_its_best_design():
    def evaluate(design):
        penalty = np.where(design["alloy"] == "oak", 0, 1) + (design["y"] - 0.3) ** 2
        return {"size": design["teeth"], "cost": design["teeth"] * 7 % 5 + penalty}

    variables = {"teeth": pw.Integer(1, 30), "alloy": pw.Category(["tin", "oak"]), "y": (0, 1)}
    front = result_of(problem_of(evaluate, variables), pw.GridP3GA(generations=40)).front
    assert front.teeth.tolist() == list(range(1, 31))
    assert (front.cost - front.teeth * 7 % 5).max() < 1e-3


@each_method
@pytest.mark.parametrize(
    ("variables", "evaluate", "least"),
    [
        ({"x": pw.Integer(0, 1)}, lambda d: {"size": d["x"], "cost": -d["x"]}, -1),
        ({"x": (0, 1)}, lambda d: {"size": 0 * d["x"], "cost": d["x"]}, 0),
        ({"x": (0, 1)}, lambda d: {"size": d["x"], "cost": 0 * d["x"]}, 0),
        ({"x": (0, 1)}, lambda d: {"size": 0 * d["x"], "cost": 0 * d["x"] + 2}, 2),
    ],
)
def test_degenerate_problems_give_a_front_and_a_model(method, variables, evaluate, least):
    result = result_of(problem_of(evaluate, variables), method(population=20, generations=8))
    assert result.best.cost == pytest.approx(least, abs=0.05)
    assert result.tcm.contains(result.front).all() and len(result.tcm.frontier(size=10))


@each_method
def test_with_nothing_feasible_the_nearest_miss_is_named(method):
    problem = problem_of(wave, constraints={"y": (2, None)})
    result = result_of(problem, method(population=20, generations=15))
    assert result.front.empty and result.tcm is None
    assert result.best.y > 0.95 and "meets every constraint" in result.notes[0]


@each_method
def test_many_dominators_still_converge(method):
    sphere = pw.problems.dtlz2(6)
    objectives = sphere.objectives | {"f1": "parameter"}
    problem = problem_of(sphere.evaluate, sphere.variables, objectives)
    radii = [
        np.linalg.norm(result_of(problem, method(generations=n)).front[list(objectives)], axis=1)
        for n in (0, 30)
    ]
    assert np.median(radii[1]) - 1 < 0.7 * (np.median(radii[0]) - 1)


@each_method
def test_a_budget_sets_the_length_and_supplied_designs_take_part(method):
    known = pd.DataFrame({"x": [0.785], "y": [0.3], "size": [0.785], "cost": [-5.0]})
    result = result_of(problem_of(wave), method(population=4), max_evaluations=450, evaluated=known)
    assert (result.evaluations, result.best.cost) == (450, -5)


def test_a_table_with_a_parameter_gives_the_best_rows_of_each_level():
    cars = pw.problems.cars(objectives={"cylinders": "parameter", "mpg": "max"})
    result = result_of(cars)
    best = cars.data.groupby("cylinders").mpg.max()
    assert result.front.set_index("cylinders").mpg.to_dict() == best.to_dict()
    assert set(result.ranking.index[: len(result.front)]) == set(result.front.index)
    assert (result.evaluations, len(result.ranking)) == (0, len(cars.data))
    assert result.tcm.nearest({"cylinders": 4, "mpg": 50})["name"] == "mazda glc"


@each_method
@pytest.mark.parametrize("rows", [1, 2, 5000])
def test_tables_of_any_length(method, rows):
    size, waste = np.random.default_rng(0).random((2, rows))
    table = pd.DataFrame({"size": size, "cost": size + waste})
    objectives = {"size": "parameter", "cost": "min"}
    result = result_of(pw.Problem.from_table(table, objectives=objectives), method())
    assert result.tcm.contains(table).all()
    assert len(result.front)
    assert (result.front.cost - result.front["size"]).median() < 0.05 or rows == 1
