"""The saved study: one JSON file. docs/files.md describes the format."""

from dataclasses import dataclass, fields
from importlib.metadata import version
from typing import Any

import numpy as np

from prefwidgets import methods, problems
from prefwidgets.core import files
from prefwidgets.core.checks import whole_number
from prefwidgets.core.designs import Designs
from prefwidgets.core.method import Frame, Method
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Answered
from prefwidgets.core.records import frozen
from prefwidgets.study.codec import Decoder, Encoder
from prefwidgets.study.history import History, Position

FORMAT_VERSION = 1
_RELEASE = version("prefwidgets")
_EVALUATIONS = ("supplied", "kept", "loose", "spare")
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError)


@dataclass(frozen=True, kw_only=True)
class Saved:
    """All that a file holds. `read_only` is set when the problem's function is missing."""

    problem: Problem
    method: Method[Any]
    seed: int
    max_questions: int | None
    max_evaluations: int | None
    history: History
    kept: Designs
    supplied: int
    loose: Designs
    spare: Designs
    read_only: bool = False


def to_text(saved: Saved) -> str:
    """The content of a study's file."""
    encoder, method = Encoder(), saved.method
    settings = {field.name: getattr(method, field.name) for field in fields(method)}
    content = {
        "written_by": _RELEASE,
        "method": {"name": type(method).__name__, "settings": encoder.encode(frozen(settings))},
        "seed": saved.seed,
        "max_questions": saved.max_questions,
        "max_evaluations": saved.max_evaluations,
        "builtin": saved.problem.recipe,
        "problem": saved.problem.describe(),
        "history": encoder.encode(saved.history),
        "evaluations": {name: encoder.encode(getattr(saved, name)) for name in _EVALUATIONS},
        "arrays": encoder.arrays,
    }
    return files.document_text("study", FORMAT_VERSION, content)


def from_bytes(content: bytes, name: str, problem: Problem | None) -> Saved:
    """Read a study's file, which `name` names in errors."""
    document = files.parse_document(content, name, "study", FORMAT_VERSION)
    try:
        method = _method_class(document["method"]["name"], name)
        own = _described_problem(document["problem"])
        chosen = problem or _builtin_problem(document["builtin"], own)
        if problem is not None and (difference := _difference(problem, own)):
            raise _Refusal(f"{name} was saved for another problem: {difference}.")
        missing_code = chosen is None and document["problem"].get("evaluates", False)
        return _decoded(document, chosen or own, method, read_only=missing_code)
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{name} is damaged and cannot be opened: {cause}.") from error


class _Refusal(Exception):
    """The file is sound, but cannot be opened as asked."""


def _decoded(
    document: dict[str, Any], problem: Problem, method_class: type[Method[Any]], read_only: bool
) -> Saved:
    decoder = Decoder(document["arrays"], problem)
    evaluations = decoder.decode(document["evaluations"])
    saved = Saved(
        problem=problem,
        method=method_class(**decoder.decode(document["method"]["settings"])),
        seed=whole_number("seed", document["seed"], at_least=0),
        max_questions=document["max_questions"],
        max_evaluations=document["max_evaluations"],
        history=frozen(decoder.decode(document["history"])),
        kept=evaluations["kept"],
        supplied=whole_number("supplied", evaluations["supplied"], at_least=0),
        loose=evaluations["loose"],
        spare=evaluations["spare"],
        read_only=read_only,
    )
    _check_consistent(saved)
    return saved


def _check_consistent(saved: Saved) -> None:
    history = saved.history
    for name in ("max_questions", "max_evaluations"):
        if getattr(saved, name) is not None:
            whole_number(name, getattr(saved, name), at_least=0)
    for position in (*history.asked, history.now):
        if not isinstance(position, Position) or position.phase not in saved.method.phases:
            raise ValueError("it names a phase that the method does not have")
        whole_number("evaluations", position.evaluations, at_least=0)
        np.random.PCG64(0).state = position.random  # type: ignore[assignment]
    for answered in history.answers:
        answered.ask.check(answered.answer, saved.problem.objectives)
    asks = [*(one.ask for one in history.answers), *filter(None, [history.now.ask])]
    batches = [saved.kept, saved.loose, saved.spare, *(ask.designs for ask in asks)]
    if not (
        len(history.answers) == len(history.asked)
        and len(history.frames) == history.now.frames
        and all(isinstance(frame, Frame) for frame in history.frames)
        and all(isinstance(answered, Answered) for answered in history.answers)
        and all(isinstance(part, Designs) for part in batches)
    ):
        raise ValueError("its history does not add up")


def _method_class(name: str, file_name: str) -> type[Method[Any]]:
    found = getattr(methods, name) if name in dir(methods) else Method.known.get(name)
    if found is None:
        raise _Refusal(
            f"{file_name} uses the method {name!r}, which is unknown here. "
            "Upgrade prefwidgets or, if the method is your own, import it first."
        )
    return found


def _described_problem(description: dict[str, Any]) -> Problem:
    if description["kind"] == "table":
        from prefwidgets.tables.catalogue import Catalogue

        return Catalogue.from_description(description)
    return Problem.from_description(description)


def _builtin_problem(recipe: dict[str, Any] | None, own: Problem) -> Problem | None:
    """The built-in problem that the file names, if it is still as the file describes it."""
    if recipe is None or recipe["name"] not in dir(problems):
        return None
    # A size that the saved problem does not bear out could take all the memory there is.
    sizes = [n for n in (*recipe["args"], *recipe["kwargs"].values()) if type(n) is int]
    if max(sizes, default=0) > 10_000 + own.space.size:
        return None
    made: Problem = getattr(problems, recipe["name"])(*recipe["args"], **recipe["kwargs"])
    return None if _difference(made, own) else made


def _difference(given: Problem, own: Problem) -> str | None:
    """How two problems differ in what a run depends on."""
    if (given.catalogue is None) != (own.catalogue is None):
        return "one is a table, and the other is not"
    if given.catalogue is not None and own.catalogue is not None:
        parts: tuple[str, ...] = ("objectives",)
        if not np.array_equal(given.catalogue.outputs, own.catalogue.outputs):
            return "the tables' rows differ"
    else:
        parts = ("variables", "objectives", "constraints")
    for part in parts:
        theirs, ours = getattr(given, part), getattr(own, part)
        if list(theirs.items()) != list(ours.items()):
            return f"its {part} are {ours}, but the given problem's are {theirs}"
    return None
