"""Crew pairing: each pairing as a line along the day."""

from collections.abc import Sequence

from ptc_teach.classics import CrewPairing
from ptc_teach.views.kit.column_lines import STATES, Line, lines_of
from ptc_teach.views.kit.figure import Figure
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
    hours = model.flights[0].departs // 60, max(f.arrives for f in model.flights) // 60 + 1
    title = "Pairings along the day, with where each flight lands"
    return strips(shown, title, "hour", hours, STATES, note)


VIEWS = ModelViews(tab=Tab("Time line", lambda model, step: time_line(model, *lines_of(step))))
