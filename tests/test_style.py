"""The source is there to be read: these rules keep it so."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import pytest

from tests.test_public_names import PUBLIC

PACKAGE = Path(__file__).parents[1] / "ptc_teach"
MODULES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
NAMES = [f"{module}.{name}" for module, names in PUBLIC.items() for name in names.split()]
MOST_LINES = 330


@pytest.mark.parametrize("module", MODULES)
def test_a_module_is_short_and_finds_nothing_by_probing(module):
    text = (PACKAGE / module).read_text(encoding="utf-8")
    names = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)]
    assert [node.lineno for node in names if node.id in ("getattr", "hasattr")] == []
    assert len(text.splitlines()) <= MOST_LINES


def section(doc, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}$|\Z)", doc, re.M | re.S)
    return found[1] if found else ""


def listed(text):
    """The names that a section explains: those on its lines that are not indented."""
    return set(re.findall(r"\w+", " ".join(re.findall(r"^\S.*", text, re.M))))


def parameters(subject):
    is_protocol = inspect.isclass(subject) and "Protocol" in [b.__name__ for b in subject.__bases__]
    if is_protocol or (inspect.isclass(subject) and issubclass(subject, Warning)):
        return set()
    return {name for name in inspect.signature(subject).parameters if not name.startswith("_")}


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_parameters_returns_and_an_example(name):
    module, _, last = name.rpartition(".")
    subject = getattr(importlib.import_module(module), last)
    doc = inspect.cleandoc(subject.__doc__)
    if inspect.ismodule(subject):
        assert doc
        return
    explained = listed(section(doc, "Parameters"))
    if inspect.isclass(subject):  # a record's fields are its attributes
        explained |= listed(section(doc, "Attributes"))
    elif inspect.signature(subject).return_annotation is not None:
        assert section(doc, "Returns")
    assert parameters(subject) - explained == set()
    assert ">>> " in section(doc, "Examples") and "+SKIP" not in doc
    if inspect.isfunction(subject) and "raise InputError" in inspect.getsource(subject):
        assert "InputError" in section(doc, "Raises")
