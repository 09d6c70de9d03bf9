"""A P3GA generation beside pymoo's NSGA-II, and how fitting a TCM grows with a table's rows.

python -m tests.benchmarks.p3ga
"""

import resource
import sys
import time

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table

GENERATIONS, SEEDS = 100, range(3)


class InPymoo(PymooProblem):
    """The same function, with every attribute minimised."""

    def __init__(self, problem):
        super().__init__(n_var=problem.space.size, n_obj=len(problem.objectives), xl=0, xu=1)
        self.ours = problem

    def _evaluate(self, X, out):
        made = self.ours.evaluate(dict(zip(self.ours.variables, X.T, strict=True)))
        out["F"] = np.column_stack([made[name] for name in self.ours.objectives])


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def generation_costs(problem):
    times = []
    for seed in SEEDS:
        length = ("n_gen", GENERATIONS + 1)
        peer = seconds(minimize, InPymoo(problem), NSGA2(pop_size=100), length, seed=seed)
        ours = [seconds(pw.Study(problem, m, seed=seed).ask) for m in (pw.P3GA(), pw.GridP3GA())]
        times.append([peer, *ours])
    peer, thesis, grid = np.median(times, axis=0) * 1e3 / (GENERATIONS + 1)
    return problem.name, peer, thesis, thesis / peer, grid, grid / peer


def fit_costs(shape, attributes):
    times = []
    for rows in (5_000, 50_000):
        draw = getattr(np.random.default_rng(0), shape)
        table = pd.DataFrame(draw(size=(rows, attributes))).add_prefix("a")
        objectives = dict.fromkeys(table, "min") | {"a0": "parameter"}
        times.append(min(seconds(pw.TCM.fit, table, objectives) for _ in range(3)))
    return shape, attributes, 1e3 * times[0], 1e3 * times[1], times[1] / times[0]


def main():
    fits = [fit_costs(shape, count) for shape in ("uniform", "normal") for count in (2, 4, 8)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    print_table(
        "Fitting a TCM",
        pd.DataFrame(fits, columns=["rows", "attributes", "ms at 5,000", "ms at 50,000", "ratio"]),
        f"Target: a ratio of at most 20, and under 500 MB. The process peaked at {peak:.0f} MB.",
    )
    problems = [pw.problems.p3ga_example(name) for name in ("1a", "2a", "2b")]
    costs = map(generation_costs, [*problems, pw.problems.zdt1(), pw.problems.dtlz2()])
    columns = ["problem", "pymoo ms", "P3GA ms", "ratio", "GridP3GA ms", "its ratio"]
    print_table(
        "A generation of 100", pd.DataFrame(costs, columns=columns), "Target for P3GA: at most 4."
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
