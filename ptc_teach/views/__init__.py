"""Charts and widgets. They draw from what a run recorded, and need no network."""

from ptc_teach.common import moved
from ptc_teach.views import charts
from ptc_teach.views.broadcast import cover_steps as cover_steps
from ptc_teach.views.choice import diversion, pricing_race as pricing_race
from ptc_teach.views.explorer.comparison import compare as compare
from ptc_teach.views.explorer.duality import duality as duality
from ptc_teach.views.explorer.widget import explore as explore
from ptc_teach.views.geometry.dantzig_wolfe import dantzig_wolfe as dantzig_wolfe
from ptc_teach.views.geometry.lagrangian import lagrangian as lagrangian
from ptc_teach.views.geometry.simplex import simplex as simplex
from ptc_teach.views.hotel import hotel_prices
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.sliders import sliders
from ptc_teach.views.revenue.booking import booking_game, bookings
from ptc_teach.views.revenue.littlewood import littlewood as littlewood
from ptc_teach.views.revenue.policies import policy_comparison, protection as protection
from ptc_teach.views.revenue.price_map import bid_price_map as bid_price_map
from ptc_teach.views.revenue.season import season as season
from ptc_teach.views.upload import upload

# What is imported above and not listed here serves the course, and may change.
__all__ = [
    "Figure",
    "booking_game",
    "bookings",
    "charts",
    "diversion",
    "hotel_prices",
    "policy_comparison",
    "sliders",
    "upload",
]

moved.keep_old_paths(__name__)
