"""BC-EMO's error against the gold standard (Battiti and Passerini, section 6)."""

import argparse
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import pandas as pd
from tqdm.auto import tqdm

from prefwidgets import problems
from prefwidgets.core.problem import Problem
from prefwidgets.experiments.gold_standard import gold_standard, linear_value, percent_error
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
)
from prefwidgets.experiments.users import SimulatedUser, simulate
from prefwidgets.methods.bc_emo import BCEMO
from prefwidgets.study.study import Study

#: The settings that undo our departures from the paper.
LITERAL: dict[str, Any] = {"stay_spread": False, "least_ranked": 0}
QUICK: dict[str, Any] = {"generations": 100, "first_generations": 60, "generations_between": 10}
#: Each polynomial user's problem, and the error that the paper reports for the linear kernel.
POLYNOMIAL = {
    "10": (problems.dtlz1_narrow, "about 8"),
    "11": (problems.dtlz7, "an edge (2.9)"),
    "12": (problems.dtlz8, "about 33"),
}
_NUMBERING = "The paper's DTLZ6 is today's DTLZ7, and its DTLZ7 is today's DTLZ8."

Medians = Callable[[Problem, Mapping[Any, dict[str, Any]]], pd.Series]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce bc-emo`."""
    add_common_arguments(parser)
    parser.add_argument(
        "--sweep",
        choices=["examples", "iterations"],
        help="examples: figures 5, 7 and 9; iterations (and examples, for linear users): figure 3",
    )
    parser.add_argument(
        "--objectives",
        type=int,
        nargs="+",
        choices=range(2, 11),
        default=[4, 8, 10],
        metavar="M",
        help="for --sweep iterations, from 2 to 10; the paper shows 4, 8 and 10",
    )
    parser.add_argument("--literal", action="store_true", help="without our departures")


def run(args: argparse.Namespace) -> None:
    """Print our median errors beside the paper's, or else one of its sweeps."""
    seeds = seed_count(args, quick=1)
    common = (QUICK if args.quick else {}) | (LITERAL if args.literal else {})
    generations = BCEMO(**common).generations
    print(f"Error (%) after {generations} generations: medians of {seeds} seeds. {_NUMBERING}")
    with executor_for(args) as executor:
        medians = partial(_medians, common, seeds, executor)
        if args.sweep == "examples":
            _sweep_examples(medians, (3, 10) if args.quick else (3, 4, 5, 6, 8, 10, 15, 20))
        elif args.sweep == "iterations":
            _sweep_iterations(medians, args.objectives, (5,) if args.quick else (5, 10, 15, 20))
        else:
            _headlines(medians)


def _headlines(medians: Medians) -> None:
    ours = medians(problems.dtlz7(10), {"ours": {"shown": 15, "rounds": 2}})["ours"]
    print_table(
        "A linear user, 15 examples, 2 iterations (figure 3)",
        pd.DataFrame([{"problem": "DTLZ7, 10 objectives", "paper": "under 1", "ours": ours}]),
    )
    kernels = {name: {"kernel": name, "shown": 10, "rounds": 1} for name in ("tuned", "linear")}
    rows = []
    for equation, (make, paper) in POLYNOMIAL.items():
        errors = medians(problem := make(), kernels)
        rows.append([equation, problem.name, "near 0", errors["tuned"], paper, errors["linear"]])
    columns = [
        "equation",
        "problem",
        "tuned: paper",
        "tuned: ours",
        "linear: paper",
        "linear: ours",
    ]
    print_table(
        "Polynomial users, 10 examples, 1 iteration (figures 5, 7 and 9)",
        pd.DataFrame(rows, columns=columns),
    )


def _sweep_examples(medians: Medians, examples: tuple[int, ...]) -> None:
    for equation, (make, paper) in POLYNOMIAL.items():
        settings = {
            (shown, kernel): {"kernel": kernel, "shown": shown, "rounds": 1}
            for shown in examples
            for kernel in ("linear", "tuned")
        }
        table = medians(problem := make(), settings).unstack().rename_axis("examples")
        note = f"The paper's linear kernel ends at {paper}; its tuned kernel nears 0."
        print_table(f"Equation {equation} on {problem.name}", table, note)


def _sweep_iterations(medians: Medians, objectives: list[int], examples: tuple[int, ...]) -> None:
    settings = {
        (shown, f"maxit = {rounds}"): {"shown": shown, "rounds": rounds}
        for shown in examples
        for rounds in (1, 2, 3)
    }
    for make, _ in POLYNOMIAL.values():
        for count in objectives:
            problem = make(count)
            problem.truth = None  # Even with two objectives, the user is to be a linear one.
            table = medians(problem, settings).unstack().rename_axis("examples")
            print_table(f"A linear user on {problem.name}", table)


def _medians(
    common: dict[str, Any],
    seeds: int,
    executor: Executor | None,
    problem: Problem,
    settings: Mapping[Any, dict[str, Any]],
) -> pd.Series:
    methods = [BCEMO(**common, **own) for own in settings.values()]
    runs = (executor.map if executor else map)(partial(errors, problem, methods), range(seeds))
    table = pd.DataFrame(tqdm(runs, problem.name, seeds, leave=False, disable=None))
    return pd.Series(dict(zip(settings, table.median(), strict=True)))


def errors(problem: Problem, methods: list[BCEMO], seed: int) -> list[float]:
    """Each method's error for one seed. The user is the problem's own, or else a linear one."""
    value = (problem.truth and problem.truth.value) or linear_value(problem, seed)
    gold = gold_standard(problem, value, methods[0], seed)
    results = (simulate(Study(problem, one, seed=seed), SimulatedUser(value)) for one in methods)
    return [percent_error(value(result.best.to_frame().T)[0], gold) for result in results]
