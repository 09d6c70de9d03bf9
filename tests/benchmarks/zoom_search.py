"""ZoomSearch's processor time, as answers and rows mount up.

python -m tests.benchmarks.zoom_search
"""

import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table


def round_times(study, user):
    """Processor time before each question. The first holds the survey."""
    times = []
    while True:
        start = time.process_time()
        if (question := study.ask()) is None:
            return np.array(times)
        times.append(time.process_time() - start)
        study.tell(user.answer(question))


def as_answers_mount():
    rows = []
    for problem in (pw.problems.gaussian(6), pw.problems.dtlz2_max(3)):
        user = pw.SimulatedUser(problem.truth.value, noise=0.05, mistakes=0.1, seed=0)
        study = pw.Study(problem, seed=0)
        study.finish()
        study.extend(questions=103)  # So that it does not stop by itself.
        times = 1e3 * round_times(study, user)
        early, late = times[8:13].mean(), times[98:103].mean()
        rows.append((problem.name, times[0], early, late, late / early, times.max()))
    columns = ["problem", "first", "at 10 answers", "at 100", "ratio", "longest"]
    table = pd.DataFrame(rows, columns=columns)
    print_table("Time for a round, in ms, with a noisy user", table)


def as_rows_mount():
    rows = []
    for objectives, on_front in ((3, False), (6, False), (3, True)):
        small, large = (question_time(count, objectives, on_front) for count in (10_000, 100_000))
        case = f"{objectives} objectives" + (", every row on the front" if on_front else "")
        rows.append((case, 1e3 * small, 1e3 * large, large / small))
    columns = ["table", "ms at 10,000 rows", "ms at 100,000 rows", "ratio"]
    table = pd.DataFrame(rows, columns=columns)
    print_table("Mean time for a question, the first included", table)


def question_time(count, objectives, on_front):
    F = np.random.default_rng(0).random((count, objectives))
    F = F / F.sum(axis=1, keepdims=True) if on_front else F
    table = pd.DataFrame(F).add_prefix("f")
    problem = pw.Problem.from_table(table, objectives=dict.fromkeys(table, "min"))
    user = pw.SimulatedUser(lambda designs: -(designs**2).sum(axis=1))
    return round_times(pw.Study(problem, seed=0, max_questions=6), user).mean()


def main():
    with threadpool_limits(1):
        question_time(100, 3, False)  # Loads what is imported on first use.
        as_answers_mount()
        as_rows_mount()


if __name__ == "__main__":
    main()
