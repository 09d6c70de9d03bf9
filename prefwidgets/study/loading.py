"""`pw.load`: a saved study, ready to go on."""

from concurrent.futures import Executor
from pathlib import Path

from prefwidgets.core import files
from prefwidgets.core.files import FilePath
from prefwidgets.core.problem import Problem
from prefwidgets.study import saving
from prefwidgets.study.autosave import Autosave
from prefwidgets.study.study import Study


def load(
    path: FilePath,
    problem: Problem | None = None,
    *,
    executor: Executor | None = None,
    autosave: FilePath | bool | None = None,
) -> Study:
    """Open a saved study. Nothing is evaluated, and the run goes on as an unbroken one would.

    problem: needed to go on with a study of your own function; without it, it can be read.
    autosave: True keeps this same file up to date; a path names a new one.
    """
    if problem is not None and not isinstance(problem, Problem):
        raise ValueError(f"problem must be the Problem that the study was run on, not {problem!r}.")
    saved = saving.from_bytes(files.read_bytes(path), Path(path).name, problem)
    study = Study._restored(saved, executor)  # noqa: SLF001
    if autosave is True or (autosave and Path(autosave).resolve() == Path(path).resolve()):
        study._autosave = Autosave(path, study.save)  # noqa: SLF001
    elif autosave:
        study._begin_autosave(autosave)  # noqa: SLF001
    return study
