"""Every module of the release can be imported, and gives the functions and classes that it had.

``modules.json`` lists them, public or not.
"""

import importlib
import json
import pickle
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

import ptc_teach as ptc

MODULES = json.loads(Path(__file__).with_name("modules.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", MODULES)
def test_a_released_module_gives_its_names(path):
    module = importlib.import_module(path)
    assert [name for name in MODULES[path] if not callable(getattr(module, name, None))] == []


@pytest.mark.slow
def test_an_old_path_works_as_the_first_import_and_hides_no_function():
    code = """
import ptc_teach.views.duality, ptc_teach.classics.arc_flow
from ptc_teach.errors import *
from ptc_teach import bundled, views
import ptc_teach as ptc
assert InputError is ptc.InputError is ptc.errors.InputError
assert callable(views.duality) and callable(views.sliders) and bundled.examples("tours")
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_constant_that_is_set_through_an_old_path_takes_effect():
    error = ptc.InputError("a", "b", "c")
    with mock.patch("ptc_teach.errors.MOST_LISTED", 1):
        assert str(error).endswith("and 2 more.")
    assert str(error).endswith("- c")


def test_a_monkeypatch_through_an_old_path_leaves_the_module_as_it_was():
    before = dict(vars(ptc.common.errors))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ptc_teach.errors.MOST_LISTED", 1)
        patch.setattr("ptc_teach.errors.MOST_LISTED", 2)
        assert ptc.common.errors.MOST_LISTED == 2
    assert vars(ptc.common.errors) == before


def test_a_pickle_finds_a_class_under_its_old_path():
    assert pickle.loads(b"cptc_teach.errors\nInputError\n.") is ptc.InputError
    assert pickle.loads(b"cptc_teach.classics.cutting\nCuttingStock\n.") is ptc.CuttingStock
