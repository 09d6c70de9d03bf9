"""ZoomSearch's processor time: beside Optuna's preferential GP, and as answers and rows mount up.

python -m tests.benchmarks.zoom_search

The first table needs `pip install optuna-dashboard botorch`, and is left out without them.
"""

import importlib.util
import time
import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table
from prefwidgets.experiments.users import upper_group

ROUNDS, SHOWN = 10, 5


def round_times(study, user):
    """Processor time before each question. The first holds the survey."""
    times = []
    while True:
        start = time.process_time()
        if (question := study.ask()) is None:
            return np.array(times)
        times.append(time.process_time() - start)
        study.tell(user.answer(question))


def optuna_times(problem):
    """The same for Optuna. Its best design is shown again, so a round needs only four new ones."""
    import optuna
    import torch
    from optuna_dashboard.preferential import create_study
    from optuna_dashboard.preferential.samplers.gp import PreferentialGPSampler

    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = create_study(n_generate=SHOWN, sampler=PreferentialGPSampler(seed=0))
    shown, times = [], []
    for _ in range(ROUNDS):
        start = time.process_time()
        while len(shown) < SHOWN:
            trial = study.ask()
            for name, variable in problem.variables.items():
                trial.suggest_float(name, variable.low, variable.high)
            shown.append(trial)
        times.append(time.process_time() - start)
        values = problem.truth.value(pd.DataFrame([trial.params for trial in shown]))
        trials = {trial.number: trial for trial in study.get_trials()}
        liked = np.isin(range(SHOWN), upper_group(values))
        numbers = np.array([trial.number for trial in shown])
        study.report_preference(*([trials[n] for n in numbers[side]] for side in (liked, ~liked)))
        shown = [shown[int(values.argmax())]]
    return np.array(times)


def beside_optuna():
    rows = []
    for problem in (pw.problems.branin(), pw.problems.gaussian(6)):
        study = pw.Study(problem, seed=0, max_questions=ROUNDS)
        ours = round_times(study, pw.SimulatedUser(problem.truth.value))[1:].mean()
        with warnings.catch_warnings(action="ignore"):
            theirs = optuna_times(problem)[1:].mean()
        rows.append((problem.name, 1e3 * ours, 1e3 * theirs, theirs / ours))
    columns = ["problem", "ZoomSearch, ms", "Optuna, ms", "Optuna / ZoomSearch"]
    table = pd.DataFrame(rows, columns=columns)
    print_table(f"Mean time for rounds 2 to {ROUNDS} of likes", table, "Target: at least 20.")


def as_answers_mount():
    tireless = pw.ZoomSearch(precision=1e-12)
    rows = []
    for problem in (pw.problems.gaussian(6), pw.problems.dtlz2_max(3)):
        user = pw.SimulatedUser(problem.truth.value, noise=0.05, mistakes=0.1, seed=0)
        times = 1e3 * round_times(pw.Study(problem, tireless, seed=0, max_questions=103), user)
        early, late = times[8:13].mean(), times[98:103].mean()
        rows.append((problem.name, times[0], early, late, late / early, times.max()))
    columns = ["problem", "first", "at 10 answers", "at 100", "ratio", "longest"]
    table = pd.DataFrame(rows, columns=columns)
    print_table("Time for a round, in ms, with a noisy user", table, "Target: at most 10.")


def as_rows_mount():
    rows = []
    for objectives, on_front in ((3, False), (6, False), (3, True)):
        small, large = (question_time(count, objectives, on_front) for count in (10_000, 100_000))
        case = f"{objectives} objectives" + (", every row on the front" if on_front else "")
        rows.append((case, 1e3 * small, 1e3 * large, large / small))
    columns = ["table", "ms at 10,000 rows", "ms at 100,000 rows", "ratio"]
    table = pd.DataFrame(rows, columns=columns)
    print_table("Mean time for a question, the first included", table, "Target: at most 10.")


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
        if all(map(importlib.util.find_spec, ("optuna_dashboard", "botorch"))):
            beside_optuna()
        as_answers_mount()
        as_rows_mount()


if __name__ == "__main__":
    main()
