"""Public names can never be withdrawn, and the manual describes each."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

PUBLIC = {
    "ptc_teach": (
        "BMP IMP Assignment BranchAndPrice Column ColumnGeneration CrewPairing CuttingStock "
        "InputError InputWarning Instance Row branch_and_price check_formulation compare explore "
        "generate integer_phase load load_run save solve sweep "
    ),
    "ptc_teach.colgen": (
        "BranchAndPrice Column ColumnGeneration Formulation Row Step Words branch_and_price "
        "check_formulation integer_phase what_if "
    ),
    "ptc_teach.tours": (
        "BMP IMP Bookings Instance Plan generate load place_values scenario_value simulate solve "
        "unused with_scenarios "
    ),
    "ptc_teach.classics": (
        "Assignment CrewPairing CuttingStock read_assignment read_bin_packing read_bpplib "
    ),
    "ptc_teach.classics.cutting": "CuttingStock load solve ",
    "ptc_teach.classics.assignment": "Assignment load solve ",
    "ptc_teach.classics.crew": "CrewPairing load solve ",
    "ptc_teach.revenue": (
        "BetaGamma BidPrices Nested Network Overbooking Partitioned Policy Streams booking_limits "
        "compare deterministic draw dynamic_pricing dynamic_program load overbooking_limit "
        "overbooking_table protection_levels read_topaloglu solve trace upper_bound "
    ),
    "ptc_teach.choice": (
        "CDLP Logit Market PreferenceLists aggregate compare load nested_limits solve "
    ),
    "ptc_teach.hotel": ("Market evaluate generate load scenario_value solve "),
    "ptc_teach.broadcast": ("ByBreak ByOrder OrderBook audit compare generate load solve "),
    "ptc_teach.views": (
        "Figure booking_game bookings charts diversion hotel_prices policy_comparison sliders "
        "upload "
    ),
    "ptc_teach.views.charts": (
        "bars event_use intervals lines place_values scenario_value schedule simulation unused "
    ),
    "ptc_teach.exercises": ("check "),
}
API = (Path(__file__).parents[1] / "book" / "api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_names_are_these_and_are_documented(name):
    module = importlib.import_module(name)
    assert set(module.__all__) == set(PUBLIC[name].split())
    for public in module.__all__:
        assert getattr(module, public).__doc__
        assert f"automodule:: {name}\n" in API or f".{public}\n" in API


@pytest.mark.slow
def test_solving_loads_no_views():
    code = """
import sys, ptc_teach as ptc
names = dict(tours="tiny", choice="opl_hub_5leg", hotel="two-nights", broadcast="toy")
for model, name in names.items():
    getattr(ptc, model).solve(getattr(ptc, model).load(name))
sys.exit(any(name in sys.modules for name in ("altair", "ipywidgets")))
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
