"""SurrogateZoom at 40 evaluations against a Latin hypercube, on constrained problems of pymoo."""

import argparse

import numpy as np
import pandas as pd
from pymoo.problems import get_problem
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table
from tests.benchmarks.samo_constrained import BUDGET, true_front

NAMES = ("welded_beam", "truss2d", "bnh", "tnk", "osy", "carside")


def regrets(problem, truth, seed):
    """Of our recommendation, and of the hypercube's best, in % of the median front design's."""
    rng, names = np.random.default_rng(seed), list(problem.objectives)
    weights = rng.dirichlet(np.full(len(names), 3))

    def value(F):
        shares = np.clip((F - truth.min(axis=0)) / np.ptp(truth, axis=0), 0, 1e6)
        return -((shares**2 * weights).sum(axis=1) if seed % 2 else (shares * weights).max(axis=1))

    best = value(truth).max()
    unit = best - np.median(value(truth))
    user = pw.SimulatedUser(lambda d: value(d[names].to_numpy(float)), noise=0.1 * unit, seed=seed)
    result = pw.simulate(pw.Study(problem, seed=seed, max_evaluations=BUDGET), user)
    ours = problem.designs_at(
        problem.space.encode(problem.space.values_of(result.best.to_frame().T))
    )
    sample = problem.designs_at(problem.space.latin_hypercube(BUDGET, rng))
    found = (value(one.F[one.feasible]).max(initial=-np.inf) for one in (ours, sample))
    return *(100 * (best - one) / unit for one in found), result.questions


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--problems", nargs="+", default=NAMES)
    args, rows = parser.parse_args(), []
    for name in args.problems:
        problem = pw.Problem.from_pymoo(get_problem(name))
        truth = true_front(problem)
        runs = np.array([regrets(problem, truth, seed) for seed in range(args.seeds)])
        rows.append([name, *np.median(runs, axis=0), runs[:, 0].max()])
    columns = ["problem", "regret, %", "hypercube's", "questions", "worst regret, %"]
    title = f"SurrogateZoom at {BUDGET} evaluations; medians of {args.seeds} simulated people"
    print_table(title, pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
