"""SAMO at 40 evaluations against a Latin hypercube, on four constrained problems of pymoo."""

import argparse

import numpy as np
import pandas as pd
from pymoo.problems import get_problem
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table

NAMES = ("welded_beam", "truss2d", "bnh", "tnk")
BUDGET = 40


def true_front(problem):
    """A long run of NSGA-II, since pymoo downloads some of its own fronts."""
    study = pw.Study(problem, pw.NSGA2(population=400, generations=200), seed=0)
    study.ask()
    return study.result().front[list(problem.objectives)].to_numpy(float)


def measured(problem, truth, seed):
    """SAMO's and the hypercube's achievement gaps, the front's feasible share, and if it warned."""
    rng, ideal = np.random.default_rng(seed), truth.min(axis=0)
    wish = ideal + rng.uniform(0.2, 0.7, 2) * np.ptp(truth, axis=0)

    def achievement(F):
        return ((F - wish) / (wish - ideal)).max(axis=1).min(initial=np.inf)

    study = pw.Study(problem, pw.SAMO(), seed=seed, max_evaluations=BUDGET)
    while study.ask() is not None:
        study.tell(pw.Aspiration(dict(zip(problem.objectives, wish, strict=True))))
    result, space = study.result(), problem.space
    best, front = (
        problem.designs_at(space.encode(space.values_of(table)))
        for table in (result.best.to_frame().T, result.front)
    )
    sample = problem.designs_at(space.latin_hypercube(BUDGET, rng))
    gaps = [achievement(one.F[one.feasible]) - achievement(truth) for one in (best, sample)]
    return *gaps, front.feasible.mean(), "Do not trust" in " ".join(result.notes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--problems", nargs="+", default=NAMES)
    args, rows = parser.parse_args(), []
    for name in args.problems:
        problem = pw.Problem.from_pymoo(get_problem(name))
        truth = true_front(problem)
        runs = np.array([measured(problem, truth, seed) for seed in range(args.seeds)])
        ours, theirs, feasible, _ = np.median(runs, axis=0)
        worst = [runs[:, 0].max(), 100 * runs[:, 2].min()]
        rows.append([name, ours, theirs, ours / theirs, 100 * feasible, *worst, runs[:, 3].sum()])
    columns = ["problem", "gap", "hypercube's", "ratio", "feasible, %", "worst gap"]
    table = pd.DataFrame(rows, columns=[*columns, "least feasible, %", "warnings"])
    print_table(f"SAMO at {BUDGET} evaluations; medians of {args.seeds} seeds", table)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
