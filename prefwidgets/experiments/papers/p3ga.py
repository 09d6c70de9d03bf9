"""P3GA against random search and NSGA-II, and the suspension case study (Galvan, 2012)."""

import argparse
from concurrent.futures import Executor
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from prefwidgets import methods, problems
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.experiments import suspension_study
from prefwidgets.experiments.frontier_error import TrueFrontier
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
)
from prefwidgets.experiments.repeated import compare
from prefwidgets.problems.vehicle import Utility
from prefwidgets.study.result import Result
from prefwidgets.study.study import Study
from prefwidgets.tcm.model import TCM

PARTS = ("parameterized", "classical", "suspension")
POPULATION, Q = 100, 4.0
_MEASURES = ["designs", "mean distance", "IGD", "TCM Hausdorff"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce p3ga`."""
    add_common_arguments(parser)
    parser.add_argument("--only", choices=PARTS, help="one part of the thesis")


def run(args: argparse.Namespace) -> None:
    """Print the errors of sections 6.4 and 6.5, and the case study of section 6.7."""
    seeds, generations = seed_count(args, full=15, quick=1), 15 if args.quick else 100
    searchers: dict[str, Method[Any]] = {
        # One generation, as large as all of the others together, is random search.
        "Random": methods.P3GA(population=POPULATION * (generations + 1), generations=0, q=Q),
        "P3GA": methods.P3GA(population=POPULATION, generations=generations, q=Q),
        "GridP3GA": methods.GridP3GA(population=POPULATION, generations=generations),
    }
    runs = f"{generations} generations of {POPULATION}, median of {seeds} seeds"
    with executor_for(args) as executor:
        if args.only in (None, "parameterized"):
            names = ["2a"] if args.quick else ["1a", "1b", "2a", "2b", "3a", "3b"]
            table = _errors(searchers, list(map(problems.p3ga_example, names)), seeds, executor)
            note = "The thesis finds P3GA far ahead of random search. Our copy lacks its values."
            print_table(f"With parameters, as in figures 14 to 16: {runs}", table, note)
        if args.only in (None, "classical"):
            searchers["P3GA, shortcut"] = methods.P3GA(generations=generations, q=Q, shortcut=True)
            searchers["NSGA-II"] = methods.NSGA2(population=POPULATION, generations=generations)
            classical = [problems.zdt1()] if args.quick else [problems.zdt1(), problems.dtlz2()]
            note = "The thesis finds the TCMs of P3GA and NSGA-II about level."
            table = _errors(searchers, classical, seeds, executor)
            print_table(f"With none, as in figure 12: {runs}", table, note)
        if args.only in (None, "suspension"):
            _print_case_study(generations, args.quick, executor)


def _errors(
    searchers: dict[str, Method[Any]], tasks: list[Problem], seeds: int, executor: Executor | None
) -> pd.DataFrame:
    error = partial(_measured, {task.name: TrueFrontier(task) for task in tasks})
    table = compare(searchers, tasks, seeds=seeds, error=error, curves=False, executor=executor)
    return table.groupby(["problem", "method"], sort=False)[_MEASURES].median()


def _measured(
    truths: dict[str, TrueFrontier], problem: Problem, result: Result
) -> dict[str, float]:
    truth, front = truths[problem.name], result.front
    tcm = result.tcm or TCM.fit(front, problem.objectives, q=Q)
    values = [len(front), truth.mean_distance(front), truth.igd(front), truth.hausdorff(tcm)]
    return dict(zip(_MEASURES, values, strict=True))


def _print_case_study(generations: int, quick: bool, executor: Executor | None) -> None:
    problem, rng = problems.suspension(), np.random.default_rng(0)
    suppliers = {
        "P3GA": methods.P3GA(population=200, generations=generations, q=6),
        "GridP3GA": methods.GridP3GA(population=POPULATION, generations=generations),
    }
    if quick:
        del suppliers["P3GA"]
    tcms, count = {}, 1 if quick else 20
    for name, method in suppliers.items():
        study = Study(problem, method, seed=0)
        study.ask()
        tcms[name] = cast(TCM, study.result().tcm)
    trial = partial(suspension_study.shortfalls, problem, tcms, restarts=1 if quick else 3)
    utilities = [Utility.random(rng) for _ in range(count)]
    table = pd.concat((executor.map if executor else map)(trial, utilities))
    print_table(
        f"The suspension, through a TCM against full integration: {count} random utilities",
        table.groupby("TCM from", sort=False).agg(
            **{
                "median shortfall %": ("shortfall", "median"),
                "worst %": ("shortfall", "max"),
                "median miss %": ("miss", "median"),
                "worst excess %": ("excess", "max"),
            }
        ),
        "Shortfall: utility lost, as a share of its range over feasible vehicles.\n"
        "Miss: utility promised by the TCM less that of the parts built, on the same scale.\n"
        "Excess: by how much the parts built break one of the maker's limits.",
    )
