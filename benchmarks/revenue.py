"""Revenue management, on Topaloglu's test problems."""

import numpy as np
import pandas as pd

from benchmarks.classics import OUTSIDE
from benchmarks.common import show, target, timed
from ptc_teach import revenue
from ptc_teach.revenue.simulator import simulate

POLICIES = {"lagrangian": "lr", "dlp": "dlp", "rlp": "rlp", "dfd": "dfd", "rfd": "rfd"}


def plain_loop(
    network: revenue.Network, prices: list[float], streams: list[list[int]]
) -> list[float]:
    """Request by request, with lists and each product's own legs."""
    legs = [np.flatnonzero(column).tolist() for column in network.consumption.T]
    fares, revenues = network.fares.tolist(), []
    for stream in streams:
        left, earned = network.capacity.tolist(), 0.0
        for j in stream:
            if (
                j >= 0
                and fares[j] >= sum(prices[i] for i in legs[j]) - 1e-9
                and all(left[i] > 0 for i in legs[j])
            ):
                earned += fares[j]
                for i in legs[j]:
                    left[i] -= 1
        revenues.append(earned)
    return revenues


def simulator() -> None:
    """On rm_200_4_1.6_4.0 (medians of 3)."""
    network = revenue.read_topaloglu(OUTSIDE / "network_rm" / "rm_200_4_1.6_4.0.txt")
    streams, prices = (
        revenue.draw(network, 10_000),
        revenue.deterministic(network).bid_prices.tolist(),
    )
    outcome, ours = timed(simulate, network, revenue.BidPrices(prices), streams, repeats=3)
    revenues, theirs = timed(plain_loop, network, prices, streams.requests.T.tolist(), repeats=3)
    assert np.allclose(outcome.revenue, revenues)
    target(
        f"times faster than a plain loop ({ours:.3f} s, {theirs:.2f} s)", theirs / ours, least=30
    )
    target(
        "seconds for the DLP policy",
        timed(revenue.compare, network, ["dlp"], 400, repeats=3)[1],
        most=1,
    )
    target(
        "seconds for the Lagrangian bound",
        timed(revenue.upper_bound, network, "lagrangian", repeats=3)[1],
        most=5,
    )


def topaloglu() -> None:
    """Per cent above the published figures, with 500 streams and 5 re-solves."""
    rows = []
    for name, known in pd.read_csv(
        OUTSIDE / "network_rm" / "published.csv", index_col=0
    ).iterrows():
        network = revenue.read_topaloglu(OUTSIDE / "network_rm" / f"{name}.txt")
        assert round(revenue.upper_bound(network)) == known["bound_dlp"]
        ours = {
            f"bound_{POLICIES[m]}": revenue.upper_bound(network, m) for m in ("lagrangian", "rlp")
        }
        means = revenue.compare(network, list(POLICIES), 500, progress=False)["mean"]
        ours |= {f"revenue_{theirs}": means[policy] for policy, theirs in POLICIES.items()}
        rows.append(
            {"instance": name} | {k: 100 * (value / known[k] - 1) for k, value in ours.items()}
        )
    table = pd.DataFrame(rows)
    show(table)
    target(
        "Lagrangian bounds from 1 % below to 0.1 % above",
        table["bound_lr"].between(-1, 0.1).sum(),
        least=4,
    )
    target("largest miss of a policy, %", table.filter(like="revenue").abs().max().max(), most=3)
