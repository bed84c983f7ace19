"""Pictures of capacity control."""

from ptc_teach import revenue
from ptc_teach.views.kit.board import Widget
from ptc_teach.views.kit.model_views import ModelViews
from ptc_teach.views.revenue.booking import bookings


def _season(network: revenue.Network) -> Widget:
    """One booking season under the limits that ``solve`` recommends."""
    return bookings(network, revenue.solve(network).policy)


VIEWS = ModelViews(widget=_season)
