"""Policies by name, as objects, or as plain functions."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from ptc_teach.common.errors import InputError, one_of
from ptc_teach.revenue.bid_prices import BidPrices, Exact, LegByLeg, Resolved, SelfAdjusting
from ptc_teach.revenue.book import Policy
from ptc_teach.revenue.limits import DAVN, Partitioned
from ptc_teach.revenue.simulator import ByFunction, Request

NAMED = {
    "fcfs": Policy(),
    "static": BidPrices(),
    "dlp": Resolved(),
    "rlp": Resolved(samples=30),
    "dfd": Resolved(differences=True),
    "rfd": Resolved(samples=10, differences=True),
    "klein": SelfAdjusting(),
    "davn": DAVN(),
    "emsr_b": DAVN(buckets=1000),
    "pnlp": Partitioned(),
    "decomposition": LegByLeg(),
    "lagrangian": LegByLeg(lagrangian=True),
    "exact": Exact(),
}
AnyPolicy = str | Policy | Callable[[Request], object]
Policies = Mapping[str, AnyPolicy] | Iterable[AnyPolicy] | AnyPolicy


def policy_of(policy: Any, known: Mapping[str, Policy] = NAMED) -> Policy:
    if isinstance(policy, str):
        one_of("A policy", policy, known)
        return known[policy]
    if isinstance(policy, type):
        raise InputError(f"{policy.__name__} is a class. Give a policy: {policy.__name__}(...).")
    if isinstance(policy, Policy):
        has_no_rule = type(policy).cost is Policy.cost and type(policy).offer is Policy.offer
        if has_no_rule and hasattr(policy, "accept"):
            raise InputError(
                f"{type(policy).__name__} is a Policy, whose method accept would never be called. "
                "Give it a method cost, or do not derive it from Policy."
            )
        return policy
    if callable(accept := getattr(policy, "accept", policy)):
        return ByFunction(accept)
    raise InputError(
        "A policy is a name, a Policy, a function of a request, or has an accept method."
    )


def named(policies: Policies, known: Mapping[str, Policy] = NAMED) -> dict[str, Policy]:
    if isinstance(policies, Mapping | pd.Series):
        return {str(name): policy_of(policy, known) for name, policy in policies.items()}
    result: dict[str, Policy] = {}
    is_list = isinstance(policies, Iterable) and not isinstance(policies, str)
    listed: Any = policies if is_list else [policies]
    for policy in listed:
        name = (
            policy
            if isinstance(policy, str)
            else getattr(policy, "__name__", type(policy).__name__)
        )
        result[f"{name} ({len(result) + 1})" if name in result else name] = policy_of(policy, known)
    return result
