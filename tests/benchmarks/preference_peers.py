"""ZoomSearch beside BoTorch's qEUBO and Optuna's preferential GP, with the same wavering people.

python -m tests.benchmarks.preference_peers [PEOPLE]

Needs `pip install optuna-dashboard botorch`. Each simulated person ranks five designs eight times.
"""

import itertools
import sys
import time
import warnings

import numpy as np
import optuna
import pandas as pd
import torch
from botorch.acquisition.preference import qExpectedUtilityOfBestOption
from botorch.fit import fit_gpytorch_mll
from botorch.models.pairwise_gp import PairwiseGP, PairwiseLaplaceMarginalLogLikelihood
from botorch.optim import optimize_acqf_discrete
from optuna_dashboard.preferential import create_study
from optuna_dashboard.preferential.samplers.gp import PreferentialGPSampler
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.papers.common import print_table
from prefwidgets.experiments.people import NOISE
from prefwidgets.experiments.random_values import KINDS, RandomValue

ROUNDS, SHOWN = 8, 5


def sphere(x):
    """Three costs. Every design is on the front, so no method has to search for it."""
    turn, rise = np.pi / 2 * x["turn"], np.pi / 2 * x["rise"]
    gains = np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)
    return {f"f{n}": 1 - gain for n, gain in enumerate(gains, start=1)}


def trade_off(number):
    problem = pw.Problem(
        {"turn": (0, 1), "rise": (0, 1)},
        objectives=dict.fromkeys(["f1", "f2", "f3"], "min"),
        evaluate=sphere,
        vectorized=True,
    )
    front = designs_at(problem, np.random.default_rng(0).random((20_000, 2)))
    value = RandomValue("linear", np.empty(0), front[list(problem.objectives)], problem.signs)
    value = value.redrawn(list(KINDS)[number % len(KINDS)], number)
    return problem, value, value(front)


def taste(number):
    problem, rng = pw.Problem(dict.fromkeys("abc", (0, 1))), np.random.default_rng([number, 9])
    wanted, weights = rng.uniform(0.1, 0.9, 3), rng.dirichlet([3, 3, 3])

    def value(designs):
        return -((designs[list("abc")].to_numpy(float) - wanted) ** 2) @ weights

    return problem, value, np.append(value(designs_at(problem, rng.random((20_000, 3)))), 0)


def designs_at(problem, X):
    return problem.table(problem.designs_at(np.array(X)))


def ranked(user, number, designs):
    return [row for (row,) in user.answer(pw.Question("rank", number, designs)).tiers]


def zoom_search(problem, user, seed):
    study = pw.Study(problem, pw.ZoomSearch(feedback="rank"), seed=seed, max_questions=ROUNDS)
    result = pw.simulate(study, user)
    return result.best.to_frame().T, result.questions


def qeubo(problem, user, seed):
    """Chooses among 1,000 designs, seen by their objectives if they have any, as we see them."""
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    pool = designs_at(problem, rng.random((1000, len(problem.variables))))
    points = torch.tensor(pool[list(problem.objectives or problem.variables)].to_numpy())
    rows, seen, pairs = list(range(SHOWN)), [], []
    for number in range(1, ROUNDS + 1):
        order = [rows[place] for place in ranked(user, number, pool.iloc[rows].reset_index())]
        seen += [row for row in order if row not in seen]
        pairs += itertools.combinations(map(seen.index, order), 2)
        model = PairwiseGP(points[seen], torch.tensor(pairs))
        fit_gpytorch_mll(PairwiseLaplaceMarginalLogLikelihood(model.likelihood, model))
        if number < ROUNDS:
            chosen, _ = optimize_acqf_discrete(qExpectedUtilityOfBestOption(model), SHOWN, points)
            rows = torch.cdist(chosen, points).argmin(dim=1).tolist()
    return pool.iloc[[int(model.posterior(points).mean.argmax())]], ROUNDS


def optuna_gp(problem, user, seed):
    """Its best design is shown again, and is its recommendation. It sees only the variables."""
    study = create_study(n_generate=SHOWN, sampler=PreferentialGPSampler(seed=seed))
    shown = []
    for number in range(1, ROUNDS + 1):
        while len(shown) < SHOWN:
            shown.append(trial := study.ask())
            for name in problem.variables:
                trial.suggest_float(name, 0, 1)
        designs = designs_at(problem, [list(trial.params.values()) for trial in shown])
        order = ranked(user, number, designs)
        trials = {trial.number: trial for trial in study.get_trials()}
        for better, worse in itertools.pairwise(order):
            study.report_preference(trials[shown[better].number], trials[shown[worse].number])
        shown = [shown[order[0]]]
    return designs.iloc[order[:1]], ROUNDS


def measured(make, number):
    problem, value, values = make(number)
    unit = values.max() - np.median(values)
    user = pw.SimulatedUser(value, noise=list(NOISE.values())[number % 3] * unit, seed=number)
    for method in (zoom_search, qeubo, optuna_gp):
        start = time.process_time()
        best, rounds = method(problem, user, number)
        seconds = (time.process_time() - start) / rounds
        regret = max(values.max() - value(best)[0], 0) / unit
        yield make.__name__, method.__name__, 100 * regret, 1e3 * seconds


def main(count=9):
    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        zoom_search(taste(0)[0], pw.SimulatedUser(lambda d: d["a"]), 0)  # Loads late imports.
        rows = [
            row for make in (taste, trade_off) for n in range(count) for row in measured(make, n)
        ]
    table = pd.DataFrame(rows, columns=["problem", "method", "regret, %", "ms a round"])
    means = table.groupby(["problem", "method"], sort=False).mean()
    means["time / ours"] = means["ms a round"] / means["ms a round"].groupby("problem").transform(
        "first"
    )
    print_table(f"Means of {count} people, careful, ordinary and hasty in turn", means)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
