"""How the like/dislike methods scale with a table's rows.

python -m tests.benchmarks.like_catalogue
"""

import time

import numpy as np
import pandas as pd

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table

SEEDS = range(5)


def seconds_a_question(method, rows, objectives):
    """Mean processor time from an answer to the next question, the first question included."""
    times = []
    for seed in SEEDS:
        columns = [f"f{column}" for column in range(objectives)]
        table = pd.DataFrame(
            np.random.default_rng(seed).random((rows, objectives)), columns=columns
        )
        problem = pw.Problem.from_table(table, objectives=dict.fromkeys(columns, "min"))
        study = pw.Study(problem, method, seed=seed, max_questions=10)
        user = pw.SimulatedUser(lambda designs: -(designs**2).sum(axis=1))
        while not study.done:
            start = time.process_time()
            if (question := study.ask()) is not None:
                times.append(time.process_time() - start)
                study.tell(user.answer(question))
    return np.mean(times)


def main():
    seconds_a_question(pw.SVMSearch(), 100, 2)  # Pays for the imports.
    rows = []
    for method in (pw.SVMSearch(), pw.InteractiveGA(), pw.RandomSearch()):
        for objectives in (3, 6):
            small, large = (seconds_a_question(method, n, objectives) for n in (10_000, 100_000))
            rows.append((method.title, objectives, 1e3 * small, 1e3 * large, large / small))
    columns = ["method", "objectives", "ms at 10,000 rows", "ms at 100,000 rows", "ratio"]
    print_table("Time for a question", pd.DataFrame(rows, columns=columns), "Target: at most 10.")


if __name__ == "__main__":
    main()
