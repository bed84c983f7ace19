"""Timetables as airlines keep them: in files, under other headers, and in local times."""

import pandas as pd
import pytest

import ptc_teach as ptc

ROUND_TRIP = {"flight": ["out", "back"], "from": ["E", "W"], "to": ["W", "E"]}
LOCAL = ROUND_TRIP | {"departs": ["08:00", "09:00"], "arrives": ["07:55", "10:55"]}


def cost(flights, **options):
    return ptc.ColumnGeneration(ptc.CrewPairing(flights, **options)).run().objective


@pytest.mark.parametrize(
    "zones",
    [
        {"duration": [55, 55]},
        {"duration": ["0:55", None]},
        {"Block time": ["55 min", "0h 55m"]},
        {"duration": pd.to_timedelta(["55min", "55min"])},
        {"Duration (h)": [55 / 60, 55 / 60]},
        {"from_offset": [-4, -5], "to_offset": [-5, -4]},
        {"from_offset": ["UTC+5:30", "+0430"], "to_offset": [4.5, "+05:30"]},
        {"departs": ["08:00+01:00", "09:00Z"], "arrives": ["07:55 UTC", "10:55+01:00"]},
    ],
)
def test_local_times(zones):
    with pytest.warns(ptc.InputWarning, match="by the clock of E"):
        assert cost(LOCAL | zones) == 475


def test_local_times_alone_are_refused_with_the_cause():
    with pytest.raises(ptc.InputError, match=r"row 2, column 'arrives'.*time zones.*'duration'"):
        ptc.CrewPairing(LOCAL)


def test_a_duration_carries_a_flight_past_midnight():
    times = {"departs": ["8:00 PM", "23:00"], "arrives": ["21:30", "00:30"], "duration": [90, 90]}
    with pytest.warns(ptc.InputWarning):
        assert cost(ROUND_TRIP | times) == 300 + 270


def test_durations_that_no_zones_explain_are_left_out_with_a_note():
    times = {"departs": ["8:00", "10:00"], "arrives": ["9:00", "11:00"], "duration": [45, 45]}
    with pytest.warns(ptc.InputWarning, match="no time zones explain"):
        assert cost(ROUND_TRIP | times) == 480


def test_a_file_under_any_name_and_with_other_headers(tmp_path):
    path = tmp_path / "summer.csv"
    path.write_text("Flug;from;to;ab;arrives\na;E;W;8:00;9:00\nb;W;E;10:00;11:00\n", "utf-8")
    with pytest.raises(ptc.InputError, match="columns="):
        ptc.CrewPairing(path)
    model = ptc.CrewPairing(str(path), columns={"Flug": "flight", "ab": "departs"})
    run = ptc.ColumnGeneration(model)
    assert run.run().objective == 480
    with pytest.raises(ptc.InputError, match="is an input"):
        run.write_lp(path)


def test_an_airport_in_another_letter_case_is_the_same_airport():
    flights = ROUND_TRIP | {"departs": ["08:00", "10:00"], "arrives": ["08:55", "10:55"]}
    with pytest.warns(ptc.InputWarning, match="'w' was read as 'W'"):
        assert cost(flights | {"to": ["w", "E"]}) == cost(flights)


def test_the_flight_that_no_crew_can_fly_is_named():
    flights = pd.DataFrame(
        [
            ("F1", "A", "B", "08:00", "09:00"),
            ("F2", "B", "A", "10:00", "11:00"),
            ("F3", "A", "C", "22:00", "23:00"),
        ],
        columns=["flight", "from", "to", "departs", "arrives"],
    )
    last = ptc.ColumnGeneration(ptc.CrewPairing(flights)).run()
    assert last.status == "infeasible" and last.reason.endswith(" 'F3' cannot be met.")
