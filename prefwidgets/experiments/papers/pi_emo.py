"""PI-NSGA-II's accuracy and cost, beside the tables of Deb, Sinha, Korhonen and Wallenius."""

import argparse
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets import problems
from prefwidgets.core.problem import Problem
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
)
from prefwidgets.experiments.repeated import compare
from prefwidgets.experiments.settling_user import SettlingUser
from prefwidgets.methods.pi_nsga2 import PINSGA2
from prefwidgets.study.result import Result

MEASURES = {"error": "distance to z*", "questions": "questions", "evaluations": "evaluations"}
DEPARTURES = ("memory", "mutation", "show_best", "careful_stop", "scaled_fit", "relative_distance")


@dataclass(frozen=True)
class Case:
    """One of the paper's experiments, with its (median, worst) of each of `MEASURES`."""

    problem: Callable[[], Problem]
    paper: tuple[tuple[float, float], ...]
    is_noisy: bool = False


_FIVE = partial(problems.dtlz2_max, 5)
#: Tables 2, 5, 7, 9 and 11.
CASES = {
    "zdt1": Case(problems.zdt1_max, ((0.0062, 0.0197), (19, 30), (7372, 11809))),
    "dtlz2-3": Case(problems.dtlz2_max, ((0.0115, 0.0434), (25, 36), (6222, 8982))),
    "dtlz2-5": Case(_FIVE, ((0.0240, 0.0902), (67, 102), (27202, 41871))),
    "noisy-3": Case(problems.dtlz2_max, ((0.0342, 0.1779), (31, 39), (7608, 9663)), True),
    "noisy-5": Case(_FIVE, ((0.1137, 0.2766), (87, 136), (39264, 52564)), True),
}
#: Table 12: one run for each size of noise.
NOISE = {
    1: (0.0399, 20, 6786),
    5: (0.0437, 23, 7528),
    10: (0.0498, 28, 8572),
    100: (0.0512, 31, 9176),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce pi-emo`."""
    add_common_arguments(parser)
    parser.add_argument("--cases", nargs="+", choices=CASES, help="by default, all that apply")
    parser.add_argument(
        "--sweep",
        choices=["tau", "ds", "noise", "departures"],
        help="tau: figures 11 to 13; ds: figures 14 to 16; noise: table 12; "
        "departures: each of ours turned off in turn",
    )
    parser.add_argument("--literal", action="store_true", help="without our departures")


def run(args: argparse.Namespace) -> None:
    """Print our figures beside the paper's, or else one of its sweeps."""
    seeds = seed_count(args, quick=2)
    make: Callable[..., PINSGA2] = PINSGA2.literal if args.literal else PINSGA2
    print(f"Median (worst) of {seeds} seeds. Every evaluation counts, the local search's too.")
    with executor_for(args) as executor:
        runs = partial(_runs, seeds, executor)
        if args.sweep == "noise":
            for name in args.cases or ["noisy-3"]:
                rows = {s: _cells(runs(CASES[name], make(), unsureness=s)) for s in NOISE}
                table = pd.DataFrame(rows).T.rename_axis("s")
                if name == "noisy-3":
                    table["the paper's one run"] = [" / ".join(map(str, n)) for n in NOISE.values()]
                print_table(f"{name}, with noise of s·exp(-t/10)", table)
            return
        names = args.cases or list(CASES)[: 2 if args.quick else 3 if args.sweep else None]
        if args.sweep is None:
            _beside_the_paper({name: runs(CASES[name], make()) for name in names})
            return
        heading, settings = _sweep(args.sweep)
        for name in names:
            cells = {key: _cells(runs(CASES[name], make(**own))) for key, own in settings.items()}
            print_table(name, pd.DataFrame(cells).T.rename_axis(heading))


def distance_to_optimum(problem: Problem, result: Result) -> float:
    """The paper's accuracy: the distance from the result to z*, in the objectives' own units."""
    optimum = _optimum(problem)
    return float(np.linalg.norm([result.best[name] - optimum[name] for name in problem.objectives]))


def _optimum(problem: Problem) -> Mapping[str, float]:
    if problem.truth is None or problem.truth.optimum is None:
        raise ValueError(f"{problem.name} has no known most preferred point.")
    return problem.truth.optimum


def _sweep(name: str) -> tuple[str, dict[Any, dict[str, Any]]]:
    if name == "tau":
        return "tau", {tau: {"generations_between": tau} for tau in (2, 5, 10, 20)}
    if name == "ds":
        return "d_s", {d_s: {"stop_distance": d_s} for d_s in (0.001, 0.005, 0.01, 0.05, 0.1)}
    paper = PINSGA2.literal()
    return "turned off", {"none": {}} | {off: {off: getattr(paper, off)} for off in DEPARTURES}


def _runs(
    seeds: int,
    executor: Executor | None,
    case: Case,
    method: PINSGA2,
    unsureness: float | None = None,
) -> pd.DataFrame:
    def settling(problem: Problem, seed: int) -> SettlingUser:
        return SettlingUser(
            _optimum(problem),
            unsureness=unsureness or 1,
            generations_between=method.generations_between,
            seed=seed,
        )

    return compare(
        method,
        case.problem(),
        seeds=seeds,
        user=settling if case.is_noisy or unsureness else None,
        error=distance_to_optimum,
        curves=False,
        executor=executor,
    )


def _beside_the_paper(runs: Mapping[str, pd.DataFrame]) -> None:
    rows = []
    for name, table in runs.items():
        paper = zip(MEASURES.items(), CASES[name].paper, strict=True)
        theirs = {label: _cell(column, *figures) for (column, label), figures in paper}
        rows += [{"case": name, "by": "paper"} | theirs, {"case": "", "by": "ours"} | _cells(table)]
    print_table("Tables 2, 5, 7, 9 and 11", pd.DataFrame(rows))


def _cells(table: pd.DataFrame) -> dict[str, str]:
    return {
        label: _cell(column, table[column].median(), table[column].max())
        for column, label in MEASURES.items()
    }


def _cell(column: str, median: float, worst: float) -> str:
    form = ".4f" if column == "error" else ",.0f"
    return f"{median:{form}} ({worst:{form}})"
