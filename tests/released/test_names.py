"""Every call and command that worked in the release still binds, and means the same."""

import importlib
import inspect
from inspect import Parameter

import pytest
import typer.main

from ptc_teach.cli import app
from ptc_teach.exercises.checking import CHECKERS
from tests.released import recorded

SIGNATURES, DEFAULTS = recorded("signatures.json"), recorded("defaults.json")
MEMBERS, COURSE = recorded("members.json"), recorded("course.json")
COMMANDS = recorded("commands.json")
# The explorer opens on its first tab, which is now the loop. No call gives another result for that.
DEFAULTS["ptc_teach:explore"] |= {"tab": "'The loop'"}
GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def found(name):
    module, path = name.split(":")
    subject = importlib.import_module(module)
    for part in path.split("."):
        subject = getattr(subject, part)
    return subject


def breaks(released, defaults, function):
    """How a call that fitted the released parameters could now fail, or mean something else."""
    now = inspect.signature(function).parameters
    kinds = {parameter.kind.name for parameter in now.values()}
    for position, (name, kind, _) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"*{name} is gone"
            elif kind == "VAR_POSITIONAL" and list(now.values())[position].kind.name != kind:
                yield f"*{name} has moved"
        elif name not in now:
            yield f"{name} is gone"
        elif now[name].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is of another kind"
        elif kind != "KEYWORD_ONLY" and list(now).index(name) != position:
            yield f"{name} has moved"
        elif name in defaults and repr(now[name].default) != defaults[name]:
            yield f"{name} has another default"
    required = {name for name, _, is_required in released if is_required}
    for name, parameter in now.items():
        is_required = parameter.default is Parameter.empty and parameter.kind not in GATHERING
        if is_required and name not in required:
            yield f"{name} is now required"


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_call_still_binds(name):
    subject = found(name)
    is_warning = inspect.isclass(subject) and issubclass(subject, Warning)
    if inspect.ismodule(subject) or is_warning:  # these have no signature
        assert SIGNATURES[name] == []
    else:
        assert list(breaks(SIGNATURES[name], DEFAULTS.get(name, {}), subject)) == []


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, c=2, *, d=3: None, None),
        (lambda a, *, c=2: None, "b is gone"),
        (lambda a, d=3, b=1, *, c=2: None, "b has moved"),
        (lambda a, *, b=1, c=2: None, "b is of another kind"),
        (lambda a, b=1, *, c=5: None, "c has another default"),
        (lambda a, b=1, *, c=2, d: None, "d is now required"),
    ],
)
def test_each_kind_of_break_is_seen(function, expected):
    released = [
        ["a", "POSITIONAL_OR_KEYWORD", True],
        ["b", "POSITIONAL_OR_KEYWORD", False],
        ["c", "KEYWORD_ONLY", False],
    ]
    assert next(breaks(released, {"b": "1", "c": "2"}, function), None) == expected


@pytest.mark.parametrize("name", MEMBERS)
def test_a_released_class_keeps_its_members(name):
    kind = found(name)
    members = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    assert set(MEMBERS[name]) - members == set()


@pytest.mark.parametrize("module", COURSE["names"])
def test_the_released_chapters_find_every_name_that_they_use(module):
    names, imported = COURSE["names"][module], {}
    exec(f"from {module} import {', '.join(names)}", imported)
    assert set(names) <= set(imported)


def test_the_exercises_keep_their_numbers():
    assert set(COURSE["exercises"]) - set(CHECKERS) == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_a_released_command_keeps_its_flags_and_their_defaults(name):
    parameters = typer.main.get_command(app).commands[name].params
    now = {flag: parameter.default for parameter in parameters for flag in parameter.opts}
    assert {flag: now.get(flag, "gone") for flag in COMMANDS[name]} == COMMANDS[name]
    assert all(p.opts[0] in COMMANDS[name] for p in parameters if p.required)
