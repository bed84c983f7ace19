"""Pictures of capacity control."""

from ptc_teach import revenue
from ptc_teach.views.kit.board import Widget, show
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.model_views import ModelViews
from ptc_teach.views.kit.sliders import Sliders
from ptc_teach.views.revenue import report
from ptc_teach.views.revenue.booking import bookings

FEWEST_REQUESTS = 10  # in a season that is worth stepping through
MOST_REQUESTS = 400
MOST_CELLS = 50_000  # requests times products
DEMAND_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2)


def explorer(network: revenue.Network) -> Widget:
    """One booking season under the limits of ``solve``; or, if it is very long or very short,
    the bid prices with a slider for the demand.
    """
    requests = network.demand().sum()
    if FEWEST_REQUESTS <= requests <= min(MOST_REQUESTS, MOST_CELLS / len(network.usage)):
        return bookings(network, revenue.solve(network).policy)

    def draw(demand_factor: float) -> tuple[str, list[Figure]]:
        controls = revenue.solve(network, demand_factor=demand_factor, progress=False)
        return controls.decision(), [report.bid_prices(controls.legs)]

    app = Sliders(draw, {"demand_factor": DEMAND_FACTORS}, network.inputs)
    return show(app.open_on({"demand_factor": 1}))


VIEWS = ModelViews(pictures=report.pictures, widget=explorer)
