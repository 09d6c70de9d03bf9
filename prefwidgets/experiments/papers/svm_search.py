"""SVM search against a GA, DIRECT and random search (Ren and Papalambros, 2010)."""

import argparse
from functools import partial
from typing import Any

import pandas as pd

from prefwidgets import methods, problems
from prefwidgets.core.method import Method
from prefwidgets.experiments.papers.common import (
    add_common_arguments,
    executor_for,
    print_table,
    seed_count,
    summary,
)
from prefwidgets.experiments.repeated import compare

SVM, GA, DIRECT, RANDOM = "SVM search", "Interactive GA", "DIRECT", "Random search"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of `prefwidgets reproduce svm-search`."""
    add_common_arguments(parser)


def run(args: argparse.Namespace) -> None:
    """Print the gaps after 20 rounds, and whether they bear out what the paper reports."""
    seeds = seed_count(args, quick=2)
    smooth = [problems.rosenbrock(), problems.camelback(), problems.branin()]
    landscapes = [problems.branin()] if args.quick else [*smooth, problems.shubert()]
    bells = [problems.gaussian(n) for n in ((2, 6) if args.quick else (2, 3, 4, 6, 8, 10))]
    print(f"The gap between the optimum and the design picked at the end, over {seeds} seeds.")
    with executor_for(args) as executor:
        runs = partial(compare, seeds=seeds, curves=False, executor=executor)
        threes = runs(_searchers(3), landscapes)
        mean = summary(threes, statistic="mean")
        deviation = summary(threes, statistic="std").reindex_like(mean).fillna(0)
        both = mean.map("{:.3g}".format) + deviation.map(" ({:.2g})".format)
        print_table("3 designs a round: mean (standard deviation), as in table 1", both)
        table = runs(_searchers(5), landscapes)
        fives = summary(table)
        note = "DIRECT can only show 3."
        print_table("5 designs a round: median after 20 rounds", fives, note)
        rivals = {name: _searchers(5)[name] for name in (SVM, GA)}
        shorter = {n: summary(runs(rivals, landscapes[:3], max_questions=n)) for n in (5, 10)}
        lengths = pd.concat(shorter | {20: fives.iloc[:3][[SVM, GA]]}, names=["rounds"])
        print_table("5 designs a round: median by length of run, as in figures 12 to 14", lengths)
        sweep = summary(runs(_searchers(5), bells))
        print_table("The Gaussian in [-2, 3]^n: median, as in figure 15", sweep, note)
    print_table(
        "The paper's findings beside ours",
        _findings(mean.drop("Shubert", errors="ignore"), table, sweep),
        "Our copy of the paper lacks its table's and figures' values, so we compare orderings.",
    )


def _searchers(shown: int) -> dict[str, Method[Any]]:
    return {
        SVM: methods.SVMSearch(shown=shown),
        GA: methods.InteractiveGA(shown=shown),
        DIRECT: methods.Direct(),
        RANDOM: methods.RandomSearch(shown=shown),
    }


def _findings(threes: pd.DataFrame, fives: pd.DataFrame, sweep: pd.DataFrame) -> pd.DataFrame:
    smooth = summary(fives).drop("Shubert", errors="ignore")
    claims = {
        "3 a round: SVM search beats the GA": threes[SVM] < threes[GA],
        "3 a round: SVM search beats DIRECT": threes[SVM] < threes[DIRECT],
        "5 a round: SVM search beats the GA": smooth[SVM] < smooth[GA],
        "5 a round: SVM search beats random search": smooth[SVM] < smooth[RANDOM],
        "SVM search suffers less than the GA from dimension": sweep[SVM] < sweep[GA],
    }
    ours = {
        claim: f"on {held.sum()} of {len(held)}"
        + ("" if held.all() else f"; not {', '.join(held.index[~held])}")
        for claim, held in claims.items()
    }
    gaps = fives.loc[(fives["problem"] == "Shubert") & (fives["method"] == SVM), "error"]
    if len(gaps):
        lost = f"{(gaps > 100).sum()} of {len(gaps)} runs end with a gap above 100"
        ours["SVM search fails on Shubert"] = lost
    return pd.DataFrame({"paper": list(ours), "here": list(ours.values())})
