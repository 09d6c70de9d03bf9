"""A program written for a release keeps working. tests/released holds what each one promised."""

import ast
import inspect
import json
import pkgutil
from inspect import Parameter
from pathlib import Path

import pytest

import prefwidgets as pw
from tests.released import record

RELEASED = Path(__file__).parent / "released"
BY_POSITION = {Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD}
BY_NAME = {Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD}
STARRED = {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}


@pytest.fixture(params=sorted(RELEASED.glob("*/interface.json")), ids=lambda path: path.parent.name)
def release(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def breaks(promised, function):
    """Each way in which a call that was right for the `promised` arguments goes wrong today."""
    today = dict(inspect.signature(function).parameters)
    order, kinds = list(today), {one.kind for one in today.values()}
    for position, line in enumerate(promised):
        name, kind, *default = line.split(" ", 2)
        kind = getattr(Parameter, kind.upper())
        if kind in STARRED:
            if kind not in kinds:
                yield f"*{name} is gone"
        elif (now := today.pop(name, None)) is None:
            yield f"{name} is gone"
        elif kind in BY_POSITION and (now.kind not in BY_POSITION or order.index(name) != position):
            yield f"{name} has moved"
        elif kind in BY_NAME and now.kind not in BY_NAME:
            yield f"{name} cannot be named"
        elif default and now.default is now.empty:
            yield f"{name} has lost its default"
        elif default not in ([], ["?"]) and now.default != ast.literal_eval(default[0]):
            yield f"{name} has another default"
    for name, new in today.items():
        if new.default is new.empty and new.kind not in STARRED:
            yield f"{name} is new and required"


def faults_of(path, promised):
    owner, _, name = path.rpartition(".")
    try:
        if promised is None and ":" in owner:
            return [] if name in record.members(pkgutil.resolve_name(owner)) else ["it is gone"]
        found = pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return ["it is gone"]
    return [] if promised is None else list(breaks(promised, found))


def test_every_name_is_there_and_takes_the_same_arguments(release):
    faults = {path: faults_of(path, promised) for path, promised in release["names"].items()}
    assert not {path: found for path, found in faults.items() if found}


def test_every_object_has_the_same_attributes(release):
    for code, names in release["objects"].items():
        made = eval(code, {"pw": pw})
        assert not [name for name in names if not hasattr(made, name)], code


def test_every_command_takes_the_same_flags(release):
    today = record.commands()
    for command, flags in release["commands"].items():
        for flag, then in flags.items():
            now = today[command][flag]
            assert (now["nargs"], now["default"]) == (then["nargs"], then["default"]), flag
            assert now["choices"] is None or set(then["choices"]) <= set(now["choices"]), flag
        for flag, now in today[command].items():
            assert not now["required"] or flags[flag]["required"], flag


@pytest.mark.parametrize(
    "page",
    sorted(RELEASED.glob("*/examples/*.txt")),
    ids=lambda page: f"{page.parents[1].name}-{page.stem}",
)
def test_the_documented_examples_still_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for number, example in enumerate(record.examples(page), start=1):
        exec(compile(example, f"{page.stem}, example {number}", "exec"), names)


@pytest.mark.parametrize(
    ("today", "faults"),
    [
        (lambda a, b=1.0, c=2, d=3, **rest: 0, []),
        (lambda a, b=1, **rest: 0, ["c is gone"]),
        (lambda a, b=1, *, c=2: 0, ["*rest is gone"]),
        (lambda a, d=0, b=1, *, c=2, **rest: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2, **rest: 0, ["b has moved"]),
        (lambda a, /, b=1, *, c=2, **rest: 0, ["a cannot be named"]),
        (lambda a, b=5, *, c, **rest: 0, ["b has another default", "c has lost its default"]),
        (lambda a, b=1, *, c=2, d, **rest: 0, ["d is new and required"]),
    ],
)
def test_each_kind_of_break_is_noticed(today, faults):
    assert list(breaks(record.arguments(lambda a, b=1, *, c=2, **rest: 0), today)) == faults
