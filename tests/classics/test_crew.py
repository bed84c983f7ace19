"""A timetable's roster, against every subset of flights and HiGHS."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import LinearConstraint, milp

import ptc_teach as ptc
from ptc_teach.classics.crew.timetable import clock_time


def timetable(seed):
    """Round trips from A, whose crews can change over, and perhaps one stray flight."""
    random = np.random.default_rng(seed)
    flights = []
    for _ in range(random.integers(1, 5)):
        time = 30 * int(random.integers(10, 26))
        stops = ["A", *random.permutation(["B", "C"])[: random.integers(1, 3)], "A"]
        for origin, destination in itertools.pairwise(stops):
            arrives = time + 15 * int(random.integers(2, 7))
            flights.append((f"F{len(flights)}", origin, destination, time, arrives))
            time = arrives + 30 * int(random.integers(1, 4))
    if random.random() < 0.4:
        time = 30 * int(random.integers(12, 30))
        flights.append(("stray", "B", "C", time, time + 45))
    return sorted(flights, key=lambda flight: flight[3])


def is_legal(day, duty, flying):
    connects = all(a[2] == b[1] and a[4] + 30 <= b[3] for a, b in itertools.pairwise(day))
    in_the_air = sum(arrives - departs for *_, departs, arrives in day)
    within = day[-1][4] - day[0][3] <= duty and in_the_air <= flying
    return connects and within and day[0][1] == day[-1][2] == "A"


def cost(day):
    return 300 + day[-1][4] - day[0][3]


@given(st.integers(0, 10**6), st.sampled_from([400, 600]), st.sampled_from([240, 400]))
def test_a_roster_agrees_with_enumeration(seed, duty, flying):
    flights = timetable(seed)
    subsets = (day for n in range(1, 10) for day in itertools.combinations(flights, n))
    days = [day for day in subsets if is_legal(day, duty, flying)]
    table = pd.DataFrame(flights, columns=["flight", "from", "to", "departs", "arrives"])
    table[["departs", "arrives"]] = table[["departs", "arrives"]].map(clock_time)
    model = ptc.CrewPairing(table, "A", duty=duty, flying=flying)
    assert len(model.pairings()) == len(days)
    roster = ptc.solve(model, time_limit=None)

    stranded = {flight[0] for flight in flights if not any(flight in day for day in days)}
    if stranded:
        assert roster.status == "infeasible"
        assert {note.split("'")[1] for note in roster.notes[:-1]} == stranded
        return
    rows = LinearConstraint([[flight in day for day in days] for flight in flights], lb=1)
    costs = [cost(day) for day in days]
    relaxation, optimum = (milp(costs, constraints=rows, integrality=k).fun for k in (0, 1))
    assert ptc.ColumnGeneration(model).run().objective == pytest.approx(relaxation)
    assert (roster.objective, roster.status) == (pytest.approx(optimum), "optimal")

    lines = roster.tables["roster"]
    by_name = {flight[0]: flight for flight in flights}
    flown = [tuple(by_name[name] for name in day) for _, day in lines.groupby("crew")["flight"]]
    assert set(flown) <= set(days) and sum(map(cost, flown)) == roster.objective
    assert sorted(lines.query("role == 'works'")["flight"]) == sorted(by_name)

    hurried = ptc.solve(model, time_limit=0)
    assert hurried.bound <= optimum + 1e-6 <= hurried.objective + 2e-6
    by_hand = [tuple(by_name[model.flights[k].name] for k in p.data) for p in roster.by_hand]
    assert set(by_hand) <= set(days) and set().union(*by_hand) == set(flights)
    assert roster.report().comparison.alternatives[0].value == sum(map(cost, by_hand))


@pytest.mark.parametrize(
    "settings",
    [
        "base,duty,flying\nPort,9:00,6 h",
        "setting,value\nbase,Port\nduty,540\nflying,360",
        "home base,Port\nmax duty,9:00\nmax flying,6:00",
    ],
)
def test_settings_across_or_down_and_an_option_in_their_place(tmp_path, settings):
    ptc.save(ptc.load("islands"), tmp_path / "day")
    (tmp_path / "day" / "settings.csv").write_text(settings, encoding="utf-8")
    model = ptc.load(tmp_path / "day")
    assert (model.base, model.duty, model.flying, model.connection) == ("Port", 540, 360, 30)
    assert ptc.load(tmp_path / "day", duty=500).duty == 500
