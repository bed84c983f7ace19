"""Crew pairing: each pairing as a line along the day."""

from collections.abc import Sequence

from ptc_teach.classics import CrewPairing
from ptc_teach.classics.crew.roster import RIDES, WORKS, Roster
from ptc_teach.classics.crew.timetable import clock_time
from ptc_teach.views.crew.labels import labels_at_work
from ptc_teach.views.kit.column_lines import STATES, Line, lines_of
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.ideas import PALE_IDLE, PALE_SOLUTION
from ptc_teach.views.kit.lanes import MOST_LANES, Block, lanes
from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.kit.strips import Strip, strips


def time_line(model: CrewPairing, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pairing as its flights along the day."""
    shown = []
    for column, label, state in lines:
        flights = (model.flights[k] for k in column.data)
        pieces = [
            (f.departs / 60, f.arrives / 60, f"{f.name} {f.destination}", state) for f in flights
        ]
        shown.append(Strip(label, pieces))
    title = "Pairings along the day, with where each flight lands"
    return strips(shown, title, "hour", _hours(model), STATES, note)


def roster(result: Roster) -> Figure:
    """Each crew's flights along the clock."""
    drawn = {}
    for crew, day in enumerate(result.days[:MOST_LANES], start=1):
        blocks = []
        for flight, role in day:
            leaves = f"{flight.origin} {clock_time(flight.departs)}"
            lands = f"{flight.destination} {clock_time(flight.arrives)}"
            hours = flight.departs / 60, flight.arrives / 60
            blocks.append(
                Block(*hours, flight.name, flight.destination, role, f"{leaves} – {lands}")
            )
        drawn[f"crew {crew}"] = blocks
    title = "Each crew's flights, with where they land"
    meanings = {WORKS: PALE_SOLUTION, RIDES: PALE_IDLE}
    return lanes(drawn, len(result.pairings), title, "time", meanings, _hours(result.model))


def _hours(model: CrewPairing) -> tuple[int, int]:
    """The whole hours between which all flights lie."""
    last_arrival = max(flight.arrives for flight in model.flights)
    return model.flights[0].departs // 60, last_arrival // 60 + 1


PROBLEM = (
    "Give every flight a crew, at the least cost. A column is a pairing, one crew's day from its "
    "base and back, and there are too many to list."
)
VIEWS = ModelViews(
    tab=Tab("Time line", lambda model, step: time_line(model, *lines_of(step))),
    pictures=lambda result, _: {"duties": roster(result)},
    problem=lambda _: PROBLEM,
    at_work=labels_at_work,
)
