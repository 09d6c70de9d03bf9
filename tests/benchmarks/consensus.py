"""A consensus of 300 saved studies, beside pooling the same files.

python -m tests.benchmarks.consensus

Each case has 10 simulated people, whose files are each handed in 30 times.
"""

import shutil
import tempfile
import time
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table
from prefwidgets.experiments.users import made_up_user

PEOPLE, COPIES = 10, 30
CASES = {
    "cars, ZoomSearch": (pw.problems.cars, pw.ZoomSearch()),
    "truss, ZoomSearch": (lambda: pw.problems.truss(3), pw.ZoomSearch()),
    "heart, ZoomSearch": (pw.problems.heart, pw.ZoomSearch()),
    "heart, SVMSearch": (pw.problems.heart, pw.SVMSearch()),
}


def hand_in(folder, make, method):
    for seed in range(PEOPLE):
        study = pw.Study(make(), method, seed=seed, max_questions=6)
        pw.simulate(study, made_up_user(study.problem, seed))
        study.save(first := Path(folder, f"{seed}.json"))
        for copy in range(1, COPIES):
            shutil.copy(first, Path(folder, f"{seed}-{copy}.json"))


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def times(make, method):
    with tempfile.TemporaryDirectory() as folder:
        hand_in(folder, make, method)
        repr(pw.consensus([Path(folder, f"{seed}.json") for seed in range(3)]))  # Imports.

        def decide():
            group = pw.consensus(folder)
            assert len(group.regrets) == PEOPLE * COPIES and len(group.ranking) and group.notes

        return seconds(lambda: pw.teaching.pool(folder)), seconds(decide)


if __name__ == "__main__":
    with threadpool_limits(1):
        rows = [(name, *times(*case)) for name, case in CASES.items()]
    table = pd.DataFrame(rows, columns=["studies", "pool, s", "consensus, s"])
    table["ratio"] = table["consensus, s"] / table["pool, s"]
    print_table("Processor time for 300 files", table, "")
