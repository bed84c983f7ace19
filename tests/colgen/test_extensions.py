"""The optional members of a formulation: how they are found, checked and documented."""

import inspect
import re
from pathlib import Path
from typing import Protocol

import pytest

import ptc_teach as ptc
from ptc_teach.colgen import Formulation, Words, extensions, what_if
from ptc_teach.colgen.extensions import EXTENSIONS, Branchable, Buildable, offers
from ptc_teach.colgen.slips import extension_slips
from ptc_teach.common.protocols import members
from ptc_teach.models import registry
from tests.colgen.toys import Listed, Whole, rolls, textbook

BOOK = Path(__file__).parents[2] / "book"
KNAPSACK = ("max", [5, 4], [[6, 4], [1, 2]], ["<=", "<="], [24, 6])  # 21 with fractions, else 20


class Wrapper:
    """From Python 3.12 on, ``isinstance`` finds no member of a protocol in this."""

    def __init__(self, model):
        self._model = model

    def __getattr__(self, name):
        return getattr(self._model, name)


def with_members(**more):
    """The textbook's model, with these in its class."""
    model = textbook()
    model.__class__ = type("Mine", (Listed,), more)
    return model


def own_members(protocol):
    return set(members(protocol)) - set(members(Formulation))


def test_the_list_holds_every_protocol_of_the_module():
    classes = [kind for kind in vars(extensions).values() if inspect.isclass(kind)]
    protocols = {kind for kind in classes if Protocol in kind.__bases__}
    assert protocols - {Formulation} == set(EXTENSIONS)


@pytest.mark.parametrize("protocol", EXTENSIONS, ids=lambda protocol: protocol.__name__)
def test_the_manual_lists_each_extension_with_all_of_its_members(protocol):
    page = (BOOK / "engine.md").read_text(encoding="utf-8")
    (listed,) = re.findall(rf"^\| `{protocol.__name__}` \|(.*?)\|", page, re.M)
    assert set(re.findall(r"`(\w+)[^`]*`", listed)) == own_members(protocol)
    api = (BOOK / "api.md").read_text(encoding="utf-8")
    assert f"autoclass:: ptc_teach.colgen.extensions.{protocol.__name__}\n" in api
    documented = dict(inspect.getmembers(protocol))
    assert protocol.__doc__ and all(documented[name].__doc__ for name in own_members(protocol))


@pytest.mark.parametrize("wrap", [lambda model: model, Wrapper])
@pytest.mark.parametrize("exact", [False, 0, None])
def test_a_heuristic_never_passes_for_exact(wrap, exact):
    model = textbook()
    model.exact = exact
    assert ptc.ColumnGeneration(wrap(model)).run().status == "unproven"


def test_a_wrapper_passes_on_every_extension():
    model = ptc.CuttingStock([3, 4], [5, 7], roll=10)
    offered = [protocol for protocol in EXTENSIONS if offers(model, protocol)]
    assert {Branchable, Buildable} < set(offered)
    assert [protocol for protocol in EXTENSIONS if offers(Wrapper(model), protocol)] == offered
    result = ptc.solve(Wrapper(Whole(*KNAPSACK)))
    assert (result.objective, result.status) == (20, "optimal")


def test_none_switches_an_extension_off():
    names = {name for protocol in EXTENSIONS for name in own_members(protocol)}
    model = with_members(**dict.fromkeys(names - {"exact", "multiple"}))
    run = ptc.ColumnGeneration(model, smoothing="auto", columns=model.columns[:1])
    assert run.run().objective == pytest.approx(15)
    assert what_if(run, "r0", rhs=24).actual == pytest.approx(1)
    assert ptc.solve(model).tables["solution"]["column"].tolist() == ["r0 + 2 × r1", "2 × r0 + r1"]
    assert ptc.check_formulation(model) == []


def test_check_and_adopt_work_alone_and_on_the_instance():
    def check(column):
        if column.cost > 1:
            raise ptc.InputError("Too dear.")

    model = textbook()
    adopted = []
    model.check = check
    model.changed = lambda row, parameter, value: model
    model.adopt = lambda column: adopted.append(column)
    with pytest.raises(ptc.InputError, match="Too dear"):
        ptc.ColumnGeneration(model, columns=[ptc.Column.of(9, [1, 1])])
    assert what_if(ptc.ColumnGeneration(model), "r0", rhs=21).actual == pytest.approx(0)
    assert len(adopted) == 2
    assert not offers(model, Buildable) and not offers(model, Branchable)
    assert ptc.check_formulation(model) == []


def test_a_model_may_mean_something_else_by_an_extensions_name(tmp_path):
    model = rolls([3, 4], [5, 7], 10)
    vars(model).update(notes=[5, 10], inputs=("steel", 3), table=[[1]], root="depot", words=["a"])
    run = ptc.ColumnGeneration(model)
    run.run()
    run.write_lp(tmp_path / "master.lp")
    result = ptc.integer_phase(run)
    assert result.objective == result.tables["solution"]["quantity"].sum() == 5
    assert all(isinstance(note, str) for note in result.notes)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"is_exact": False}, "If you meant exact,"),
        ({"excat": False}, "If you meant exact,"),
        ({"Words": Words()}, "If you meant words,"),
        ({"multiples": property(lambda self: 2)}, "If you meant multiple,"),
        ({"descibe": lambda self, column: ""}, "If you meant describe(column),"),
        ({"first_dual": lambda self: [0, 0]}, "If you meant first_duals(),"),
        ({"exact": lambda self: False}, "'exact' is a method, but is read as a value"),
        ({"describe": lambda self: ""}, "cannot be called as describe(column)"),
        ({"branch": lambda self, step: []}, "also needs adopt(column), whole(step)"),
        ({"sources": dict, "picks": dict}, "also needs check(column), choices(source, duals)"),
        ({"parameters": lambda self, row: {"price": 1}}, "needs changed(row, parameter, value)"),
    ],
)
def test_a_slip_in_an_extension_is_named(more, expected):
    (finding,) = ptc.check_formulation(with_members(**more))
    assert expected in finding


def test_a_models_own_members_are_no_slips():
    model = with_members(
        gain=2.5,
        multiplier=3,
        tables={},
        roots=[1],
        sources=lambda self: ["mine"],
        route=lambda self: [],
        views=lambda self, a, b: None,
        parameters=lambda self, name: {"speed": 1}[name],
        fragile=property(lambda self: 1 / 0),
    )
    assert ptc.check_formulation(model) == []


@pytest.mark.parametrize("name", registry.formulation_kinds())
def test_no_bundled_formulation_has_a_slip(name):
    class Empty(registry.formulation_kinds()[name].kind):
        def __init__(self):
            pass

        def rows(self):
            return []

        sense = "max"

    assert extension_slips(Empty()) == []
