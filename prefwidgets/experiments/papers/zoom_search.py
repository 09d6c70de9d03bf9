"""ZoomSearch against the papers' figures, on a wider suite, and where it loses."""

import argparse
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from prefwidgets import methods, problems
from prefwidgets.core.method import Method
from prefwidgets.core.problem import Problem
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
    summary,
)
from prefwidgets.experiments.papers.pi_emo import distance_to_optimum
from prefwidgets.experiments.random_values import KINDS, RandomValue
from prefwidgets.experiments.repeated import compare
from prefwidgets.experiments.settling_user import SettlingUser
from prefwidgets.experiments.users import SimulatedUser
from prefwidgets.study.result import Result

#: `compare`, with the seeds and the executor filled in.
Runs = Callable[..., pd.DataFrame]

#: Deb et al.'s median distance, questions and evaluations, and the questions that we allow.
RANKINGS: dict[str, tuple[Callable[[], Problem], float, int, int, int]] = {
    "ZDT1": (problems.zdt1_max, 0.0062, 19, 11_809, 7),
    "DTLZ2, 3 objectives": (partial(problems.dtlz2_max, 3), 0.0115, 25, 8_982, 8),
    "DTLZ2, 5 objectives": (partial(problems.dtlz2_max, 5), 0.024, 67, 41_871, 22),
    "3 objectives, noisy user": (partial(problems.dtlz2_max, 3), 0.0342, 31, 9_663, 15),
}
#: The gap that we aim for, after 20 rounds.
LIKES: tuple[tuple[Callable[[], Problem], float], ...] = (
    (problems.camelback, 5e-5),
    (problems.branin, 2e-4),
    (partial(problems.gaussian, 6), 0.03),
    (problems.rosenbrock, 0.1),
)
FRONTS: dict[str, Callable[[], Problem]] = {
    "ZDT1 (convex)": problems.zdt1,
    "DTLZ2 (concave)": problems.dtlz2,
    "DTLZ7 (in pieces)": problems.dtlz7,
    "DTLZ8 (on a constraint)": problems.dtlz8,
    "truss (3 objectives)": partial(problems.truss, 3),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce zoom-search`."""
    add_common_arguments(parser)
    parser.add_argument("--only", nargs="+", choices=TABLES, help="print only these tables")


def run(args: argparse.Namespace) -> None:
    """Print each table. Every run has ZoomSearch's default settings."""
    seeds = seed_count(args, quick=2)
    print(f"Medians of {seeds} seeds, for the design that is recommended at the end.")
    with executor_for(args) as executor:
        runs = partial(compare, seeds=seeds, curves=False, executor=executor)
        for name in args.only or (("rankings", "likes", "cars") if args.quick else TABLES):
            TABLES[name](runs, seeds)


def _rankings(runs: Runs, seeds: int) -> None:
    rows = []
    for name, (_, target, asked, evaluations, _) in RANKINGS.items():
        table = _ranked(runs, name, mistakes=0, allowance=1)
        spent = [int(table[column].max()) for column in ("questions", "evaluations")]
        errors = table["error"].quantile([0.5, 1])
        rows.append((name, target, asked, evaluations, *errors, *spent))
    columns = ["problem", "paper's distance", "its questions", "its evaluations"]
    columns += ["distance", "worst run", "questions", "evaluations"]
    print_table("Rankings of 5: distance to z*", pd.DataFrame(rows, columns=columns), digits=3)


def _slips(runs: Runs, seeds: int) -> None:
    rows = []
    for name in RANKINGS:
        clean, slips = (
            _ranked(runs, name, mistakes=share, allowance=times)["error"]
            for share, times in ((0.0, 1), (0.1, 2))
        )
        rows.append((name, clean.median(), slips.median(), slips.max()))
    columns = ["problem", "no slips", "with slips, in twice the questions", "worst run"]
    print_table("One answer in ten at random", pd.DataFrame(rows, columns=columns), digits=2)


@cache
def _ranked(runs: Runs, name: str, *, mistakes: float, allowance: int) -> pd.DataFrame:
    make, _, _, evaluations, questions = RANKINGS[name]
    return runs(
        methods.ZoomSearch(),
        make(),
        user=partial(_ranker, "noisy" in name, mistakes),
        error=distance_to_optimum,
        max_questions=allowance * questions,
        max_evaluations=allowance * evaluations,
    )


def _likes(runs: Runs, seeds: int) -> None:
    table = runs(methods.ZoomSearch(), [make() for make, _ in LIKES], max_questions=20)
    errors = table.groupby("problem", sort=False)["error"]
    gaps = pd.DataFrame({"gap": errors.median(), "worst run": errors.max()})
    gaps.insert(0, "target", [target for _, target in LIKES])
    met = errors.apply(lambda one: f"{(one <= gaps.loc[one.name, 'target']).sum()} of {len(one)}")
    print_table("20 rounds of likes on 5 designs", gaps.assign(**{"on target": met}), digits=2)


def _cars(runs: Runs, seeds: int) -> None:
    cars, places = problems.cars(), []
    for user in range(50 if seeds > 3 else 5 * seeds):
        value = RandomValue.of(cars, list(KINDS)[user % len(KINDS)], user)
        table = runs(
            methods.ZoomSearch(),
            cars,
            seeds=[user],
            value=value,
            error=partial(_of_best, value.place),
            max_questions=5,
            progress=False,
        )
        places.append(table["error"].iloc[0])
    found = {f"in the top {top}": [int((np.array(places) <= top).sum())] for top in (1, 3)}
    table = pd.DataFrame({"simulated users": [len(places)], **found})
    print_table("Choosing a car by four objectives, in 5 rankings", table, "Target: 9 in 10.")


def _suite(runs: Runs, seeds: int) -> None:
    cells = {}
    for name, make in FRONTS.items():
        problem = make()
        for kind in KINDS:
            regrets = [
                _regret(runs, methods.ZoomSearch(), problem, kind, seed, max_questions=8)
                for seed in range(-(-seeds // 3))
            ]
            cells[name, kind] = f"{np.median(regrets):.2%} ({max(regrets):.2%})"
    table = pd.Series(cells).unstack(sort=False).rename_axis("front")
    print_table(
        f"Regret after 8 rankings: median (worst) of {len(regrets)} random weightings",
        table,
        "The best design on the front has a regret of 0%, and the median one 100%.",
    )


def _feedback(runs: Runs, seeds: int) -> None:
    kinds = {
        "rank 5": methods.ZoomSearch(feedback="rank"),
        "like among 5": methods.ZoomSearch(feedback="label"),
        "pick 1 of 5": methods.ZoomSearch(feedback="pick"),
        "duel": methods.ZoomSearch(feedback="pick", shown=2),
    }
    table = runs(kinds, [problems.gaussian(3), problems.truss(3)], max_questions=8)
    print_table("Gap after 8 questions, by the kind of question", summary(table), digits=2)


def _losses(runs: Runs, seeds: int) -> None:
    zoom, rows = methods.ZoomSearch(), []
    for case, problem, rival, options in (
        ("Shubert, 20 rounds of likes", problems.shubert(), methods.SVMSearch(), {}),
        ("Branin, 3 rounds of likes", problems.branin(), methods.SVMSearch(), {"max_questions": 3}),
        ("Truss, 30 evaluations", problems.truss(), methods.SAMO(), {"max_evaluations": 30}),
        ("Narrow DTLZ1, default lengths", problems.dtlz1_narrow(), methods.BCEMO(), {}),
    ):
        table = runs({"ours": zoom, "rival": rival}, problem, **options)
        middle, worst = (summary(table, statistic=one).iloc[0] for one in ("median", "max"))
        rows.append(
            (case, middle["ours"], worst["ours"], rival.title, *(middle["rival"], worst["rival"]))
        )
    columns = ["case", "ZoomSearch's gap", "its worst", "rival", "rival's gap", "rival's worst"]
    print_table("Hard cases", pd.DataFrame(rows, columns=columns), digits=2)


def _regret(
    runs: Runs, method: Method[Any], problem: Problem, kind: str, seed: int, **budgets: int
) -> float:
    value = RandomValue.of(problem, kind, seed)
    error = partial(_of_best, value.regret)
    table = runs(method, problem, seeds=[seed], value=value, error=error, progress=False, **budgets)
    return float(table["error"].iloc[0])


def _ranker(is_noisy: bool, mistakes: float, problem: Problem, seed: int) -> SimulatedUser:
    truth = problem.truth
    assert truth is not None and truth.optimum is not None and truth.value is not None
    user = (
        SettlingUser(truth.optimum, seed=seed)
        if is_noisy
        else SimulatedUser(truth.value, seed=seed)
    )
    user.mistakes = mistakes
    return user


def _of_best(measure: Callable[[pd.Series], float], problem: Problem, result: Result) -> float:
    return measure(result.best)


TABLES = {
    "rankings": _rankings,
    "slips": _slips,
    "likes": _likes,
    "cars": _cars,
    "suite": _suite,
    "feedback": _feedback,
    "losses": _losses,
}
