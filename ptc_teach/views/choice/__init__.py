"""Customers who choose: offers along the horizon, where the refused go, and a race of pricers."""

from ptc_teach.views.choice.diverting import Diversion as Diversion, diversion as diversion
from ptc_teach.views.choice.growing import offer_at_work
from ptc_teach.views.choice.offers import horizon as horizon
from ptc_teach.views.choice.race import pricing_race as pricing_race
from ptc_teach.views.choice.report import pictures
from ptc_teach.views.kit.model_views import ModelViews, Tab

PROBLEM = (
    "Share the selling periods among offers, for the most revenue that the seats allow. A column "
    "is an offer set: the products on sale together."
)
VIEWS = ModelViews(
    tab=Tab("Horizon", horizon), pictures=pictures, problem=lambda _: PROBLEM, at_work=offer_at_work
)
