"""First come, first served, if requests flowed in at exactly their mean rates."""

import numpy as np
from scipy.sparse import csr_array

from ptc_teach.common.arrays import Flags, Floats, Ints
from ptc_teach.revenue.network import Network

STAGES = 100  # of the horizon. Within one, the requests are taken to come evenly.


def first_come_sales(network: Network) -> Floats:
    """The sales by mode. Each product sells until a leg of its last open route is full."""
    usage = csr_array(network.usage.astype(float))
    left = network.capacity.astype(float)
    sales = np.zeros(len(network.usage))
    for requests in _requests_by_stage(network):
        to_come = 1.0  # the share of the stage
        while to_come > 0:
            has_seats = usage @ (left <= 0) == 0
            rates = requests[network.product_of] * _first_route(network.product_of, has_seats)
            outflow = rates @ usage
            until_full = np.divide(left, outflow, out=np.full(len(left), np.inf), where=outflow > 0)
            step = min(to_come, until_full.min())
            sales += step * rates
            left = np.where(until_full <= step, 0.0, left - step * outflow)
            to_come -= step
    return sales


def _requests_by_stage(network: Network) -> Floats:
    stages = np.array_split(network.probabilities, min(STAGES, network.periods))
    requests = np.array([stage.sum(axis=0) for stage in stages])
    totals = requests.sum(axis=0)
    # A subclass may expect another demand than its probabilities add up to.
    return np.asarray(requests / np.where(totals > 0, totals, 1.0) * network.demand())


def _first_route(product_of: Ints, has_seats: Flags) -> Flags:
    """By mode: whether it is the first of its product's routes that has seats."""
    candidates = np.flatnonzero(has_seats)
    _, first = np.unique(product_of[candidates], return_index=True)
    chosen = np.zeros(len(product_of), bool)
    chosen[candidates[first]] = True
    return chosen
