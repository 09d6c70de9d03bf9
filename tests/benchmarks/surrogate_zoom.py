"""A round of SurrogateZoom at 80 evaluations, beside BoTorch's BOPE. It needs botorch installed.

A round fits the outputs, takes in one more duel, chooses the next duel, and chooses a batch of 8.
Each side runs in a process of its own, for its peak memory.
"""

import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import prefwidgets as pw
from prefwidgets.experiments.bope_problems import cases
from prefwidgets.experiments.papers.common import print_table

SAMPLES, BATCH, DUELS = 80, 8, 20


def runs_of(name):
    problem = cases()[name].problem
    return problem, problem.designs_at(problem.space.random(SAMPLES, np.random.default_rng(0)))


def peak_mb():
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def ours(name):
    """The last step of each phase, in a study that has reached its second batch."""
    problem, runs = runs_of(name)
    method, user = pw.SurrogateZoom(shown=2, batch=BATCH), pw.SimulatedUser(problem.truth.value)
    budgets = {"max_questions": DUELS + 2, "max_evaluations": 2 * BATCH}
    study = pw.Study(problem, method, seed=1, evaluated=problem.table(runs[BATCH:]), **budgets)
    seconds = {}
    with threadpool_limits(1):
        while not study.frames or study.frames[-1].evaluations < 2 * BATCH:
            start = time.process_time()
            frame = study.step()
            seconds[frame.phase] = time.process_time() - start
            if frame.ask is not None:
                study.tell(user.answer(study.ask()))
    return sum(seconds.values()) - seconds["sample"], peak_mb()


def theirs(name):
    """With the models, criteria and optimiser settings of BoTorch's tutorial on BOPE."""
    import torch
    from botorch.acquisition import LearnedObjective, qLogNoisyExpectedImprovement
    from botorch.acquisition.preference import AnalyticExpectedUtilityOfBestOption
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import PairwiseGP, PairwiseLaplaceMarginalLogLikelihood, SingleTaskGP
    from botorch.models.deterministic import FixedSingleSampleModel
    from botorch.models.transforms import Normalize
    from botorch.optim import optimize_acqf
    from botorch.sampling import SobolQMCNormalSampler
    from gpytorch.mlls import ExactMarginalLogLikelihood

    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    torch.manual_seed(0)
    problem, runs = runs_of(name)
    X, Y = torch.tensor(runs.X), torch.tensor(runs.outputs)
    duels = np.arange(2 * DUELS).reshape(-1, 2)
    values = problem.truth.value(problem.table(runs))[duels]
    duels = torch.tensor(np.take_along_axis(duels, np.argsort(-values), axis=1))
    cube = torch.tensor([[0.0], [1.0]], dtype=X.dtype).expand(2, X.shape[1])
    search = {"num_restarts": 8, "raw_samples": 128, "options": {"batch_limit": 4}}

    start = time.process_time()
    outputs = SingleTaskGP(X, Y)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(outputs.likelihood, outputs))
    taste = PairwiseGP(Y[: 2 * DUELS], duels, input_transform=Normalize(Y.shape[1]))
    fit_gpytorch_mll(PairwiseLaplaceMarginalLogLikelihood(taste.likelihood, taste))
    duel = AnalyticExpectedUtilityOfBestOption(taste, FixedSingleSampleModel(outputs))
    optimize_acqf(duel, cube, q=2, **search)
    improvement = qLogNoisyExpectedImprovement(
        outputs,
        X,
        SobolQMCNormalSampler(torch.Size([64])),
        LearnedObjective(taste, sample_shape=torch.Size([16])),
    )
    optimize_acqf(improvement, cube, q=BATCH, sequential=True, **search)
    return time.process_time() - start, peak_mb()


def main():
    rows = []
    for name in sys.argv[1:] or ("DTLZ2, piecewise", "car cab, linear"):
        found = []
        for side in (ours, theirs):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                found += pool.submit(side, name).result()
        rows.append([name, *found, found[0] / found[2]])
    columns = ["problem", "ours (s)", "ours (MB)", "BoTorch (s)", "BoTorch (MB)", "ratio of times"]
    print_table(f"One round at {SAMPLES} evaluations", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    main()
