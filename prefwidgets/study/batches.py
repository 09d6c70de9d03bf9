"""Evaluates a batch of designs, here or through an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor, as_completed

from prefwidgets.core.arrays import Floats
from prefwidgets.core.evaluator import Evaluator, Outputs


def finished_calls(
    evaluator: Evaluator, values: Floats, executor: Executor | None
) -> Iterator[tuple[slice, Outputs]]:
    """Yield the rows and outputs of each call as soon as it ends, in any order.

    If a call raises, those already sent elsewhere still finish and are yielded first.
    """
    calls = evaluator.split(len(values))
    if executor is None or evaluator.function is None:
        for rows in calls:
            yield rows, evaluator(values[rows])
        return
    futures = {executor.submit(evaluator, values[rows]): rows for rows in calls}
    errors = []
    try:
        for future in as_completed(futures):
            if (error := future.exception()) is None:
                yield futures[future], future.result()
            else:
                errors.append(error)
    finally:
        for future in futures:
            future.cancel()
    if errors:
        raise errors[0]
