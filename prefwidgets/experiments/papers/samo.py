"""Sequential approximate optimisation: Example 1 (one objective) and Example 2 (SAMO)."""

import argparse
from concurrent.futures import Executor
from functools import partial
from typing import Any

import moocore
import numpy as np
import pandas as pd

from prefwidgets import methods, problems
from prefwidgets.core.answers import Aspiration
from prefwidgets.core.dominance import non_dominated
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem, true_front
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
)
from prefwidgets.experiments.repeated import compare
from prefwidgets.study.study import Study

TARGET_IGD = 0.005
#: NSGA-II is given up on after this many evaluations.
PATIENCE = 20_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce samo`."""
    add_common_arguments(parser)
    parser.add_argument("--example", type=int, choices=(1, 2), help="only one of the examples")


def run(args: argparse.Namespace) -> None:
    """Print each example's errors beside the paper's, and what NSGA-II needs to match SAMO."""
    seeds = seed_count(args, quick=3)
    with executor_for(args) as executor:
        if args.example != 2:
            _example_1(seeds, executor)
        if args.example != 1:
            _example_2(seeds, executor, args.quick)


def steered_errors(problem: Problem, method: Method[Any], seed: int) -> tuple[float, float]:
    """Run with one wish throughout, drawn for the seed from 0.2 to 0.7 of the true front's range.

    Returns the IGD of the predicted front's designs, truly evaluated, and by how much the
    recommendation's achievement value, with the true ideal point, exceeds the best possible.
    """
    names, truth = list(problem.objectives), true_front(problem)
    ideal, shares = truth.min(axis=0), np.random.default_rng(seed).uniform(0.2, 0.7, len(names))
    wish = ideal + shares * np.ptp(truth, axis=0)
    study = Study(problem, method, seed=seed)
    while study.ask() is not None:
        study.tell(Aspiration(dict(zip(names, wish * problem.signs, strict=True))))
    result = study.result()
    front = problem.designs_at(problem.space.encode(problem.space.values_of(result.front)))
    F = np.vstack([result.best[names].to_numpy(dtype=float) * problem.signs, truth])
    achievement = ((F - wish) / (wish - ideal)).max(axis=1)
    gap = achievement[0] - achievement[1:].min()
    return float(moocore.igd(front.F[front.feasible], truth)), float(gap)


def nsga2_evaluations(levels: list[float], population: int, seed: int) -> list[float]:
    """How many evaluations NSGA-II takes to each IGD on Example 2, with all that it has seen."""
    example = problems.samo_example2()
    truth, archive = true_front(example), np.empty((0, 2))

    def evaluate(designs: dict[str, Any]) -> Any:
        nonlocal archive
        assert example.evaluate is not None
        outputs = example.evaluate(designs)
        archive = np.vstack([archive, np.column_stack(list(outputs.values()))])
        archive = archive[non_dominated(archive)]
        return outputs

    problem = Problem(
        example.variables, objectives=example.objectives, evaluate=evaluate, vectorized=True
    )
    method = methods.NSGA2(population=population)
    study = Study(problem, method, seed=seed, max_evaluations=PATIENCE)
    needed = np.full(len(levels), np.inf)
    while not study.done and np.isinf(needed).any():
        spent = study.step().evaluations
        needed[np.isinf(needed) & (moocore.igd(archive, truth) <= np.array(levels))] = spent
    return list(needed.tolist())


def _example_1(seeds: int, executor: Executor | None) -> None:
    searchers: dict[str, Method[Any]] = {
        "EGO": methods.EGO(),
        "Distance-based, RBF": methods.DistanceSearch(),
    }
    runs = compare(searchers, problems.samo_example1(), seeds=seeds, executor=executor)
    rows = []
    # The paper's gaps are those of the true values at the optima that it reports.
    for name, target, papers in zip(searchers, (0.001, 0.01), (3e-5, 0.00195), strict=True):
        own = runs[runs["method"] == name]
        last = own[own["final"]]
        reached = (
            own["evaluations"].where(own["error"] <= target, np.inf).groupby(own["seed"]).min()
        )
        errors = [last["error"].median(), last["error"].max(), target, papers]
        rows.append([name, last["evaluations"].median(), *errors, reached.median()])
    columns = ["method", "evaluations", "gap", "worst", "target", "paper", "target met after"]
    title = f"Example 1: the gap to the maximum, 9.55853; medians of {seeds} seeds"
    print_table(title, pd.DataFrame(rows, columns=columns))


def _example_2(seeds: int, executor: Executor | None, quick: bool) -> None:
    each = map if executor is None else executor.map
    cases = {"case 2 (default)": methods.SAMO(), "case 1": methods.SAMO(sparse=False)}
    if not quick:
        cases["case 2, spacing=0"] = methods.SAMO(spacing=0)
    rows: list[list[Any]] = []
    for name, method in cases.items():
        measure = partial(steered_errors, problems.samo_example2(), method)
        igd, gap = np.array(list(each(measure, range(seeds)))).T
        rows.append([name, np.median(igd), igd.max(), np.median(gap), gap.max()])
    print_table(
        f"Example 2: SAMO with 40 evaluations; medians of {seeds} seeds",
        pd.DataFrame(rows, columns=["SAMO", "IGD", "worst IGD", "achievement gap", "worst gap"]),
        f"Targets: an IGD of {TARGET_IGD} and a gap of 0.02. The paper gives only pictures.",
    )
    levels, rows = [TARGET_IGD, rows[0][1]], []
    for population in (20,) if quick else (20, 100):
        needed = list(each(partial(nsga2_evaluations, levels, population), range(seeds)))
        rows.append([population, *np.median(needed, axis=0)])
    print_table(
        "Evaluations that NSGA-II needs, keeping every non-dominated design that it meets",
        pd.DataFrame(rows, columns=["population", f"to IGD {TARGET_IGD}", "to SAMO's IGD"]),
    )
