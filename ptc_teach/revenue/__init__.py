"""Revenue management: controls on one leg and on networks, demand, and one fair simulator."""

from ptc_teach.revenue.beta_gamma import BetaGamma
from ptc_teach.revenue.bid_prices import BidPrices
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.bounds import upper_bound
from ptc_teach.revenue.comparing import Overbooking, compare
from ptc_teach.revenue.curves import beta_shape as beta_shape
from ptc_teach.revenue.demand import Streams, calibrate as calibrate, draw
from ptc_teach.revenue.leg import booking_limits, protection_levels
from ptc_teach.revenue.leg_programs import (
    dynamic_pricing,
    dynamic_program,
    exponential_pricing as exponential_pricing,
    offer_set_program as offer_set_program,
)
from ptc_teach.revenue.limits import Nested, Partitioned, filling_revenue as filling_revenue
from ptc_teach.revenue.linear import deterministic
from ptc_teach.revenue.network import Network
from ptc_teach.revenue.overbooking import overbooking_limit, overbooking_table
from ptc_teach.revenue.partitions import probabilistic as probabilistic
from ptc_teach.revenue.reading import load
from ptc_teach.revenue.solving import solve
from ptc_teach.revenue.topaloglu import read_topaloglu
from ptc_teach.revenue.tracing import trace

# What is imported above and not listed here serves the course, and may change.
__all__ = [
    "BetaGamma",
    "BidPrices",
    "Nested",
    "Network",
    "Overbooking",
    "Partitioned",
    "Policy",
    "Streams",
    "booking_limits",
    "compare",
    "deterministic",
    "draw",
    "dynamic_pricing",
    "dynamic_program",
    "load",
    "overbooking_limit",
    "overbooking_table",
    "protection_levels",
    "read_topaloglu",
    "solve",
    "trace",
    "upper_bound",
]
