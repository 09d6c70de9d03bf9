"""Evaluates a batch of designs, here or through an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.evaluator import Evaluator, Outputs
from prefwidgets.study.workers import workers_of


def finished_calls(
    evaluator: Evaluator, values: Floats, executor: Executor | None
) -> Iterator[tuple[slice, Outputs]]:
    """Yield the rows and outputs of each call as soon as it ends, in any order.

    A design whose worker is killed comes back as failed, and any that went down with it are sent
    again. If a call raises, those already sent elsewhere still finish and are yielded first.
    """
    calls = evaluator.split(len(values))
    if executor is None or evaluator.function is None:
        for rows in calls:
            yield rows, evaluator(values[rows])
        return
    errors: list[tuple[int, BaseException]] = []
    with closing(workers_of(executor, evaluator, values)) as workers:
        groups = [calls]
        while groups:
            futures = {workers.submit(rows): rows for rows in groups.pop(0)}
            lost = []
            for future in as_completed(futures):
                rows, error = futures[future], future.exception()
                if error is None:
                    yield rows, future.result()
                elif workers.died(error):
                    lost.append(rows)
                else:
                    errors.append((rows.start, error))
                workers.collected(rows)
            if lost:
                suspects = workers.suspects(sorted(lost, key=lambda rows: rows.start))
                groups.append([rows for rows in lost if rows not in suspects])
                designs = [
                    slice(i, i + 1) for rows in suspects for i in range(rows.start, rows.stop)
                ]
                if len(designs) == 1:
                    yield designs[0], _failed(evaluator)
                else:
                    groups += [[design] for design in designs]  # alone, each shows if it kills
    if errors:
        raise min(errors)[1]  # the first by row, as without an executor


def _failed(evaluator: Evaluator) -> Outputs:
    return evaluator.required, np.full((1, len(evaluator.required)), np.nan)
