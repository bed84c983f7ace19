"""The four ways to give a policy: a name, a ``Policy``, a function, or an ``accept`` method."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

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


@runtime_checkable
class Accepting(Protocol):
    """A policy of your own that is asked about one request at a time.

    It is one object for all streams, so take the state from the request and keep none of your own.
    """

    def accept(self, request: Request) -> object:
        """True to sell, and False to refuse. It is asked only about requests that fit."""


@runtime_checkable
class SelfNamed(Protocol):
    """A policy whose row in a comparison has this name and not its class's, as any function's."""

    __name__: str


Rule = Callable[[Request], object]  # an ``accept`` with no object around it
AnyPolicy = str | Policy | Accepting | Rule
Policies = Mapping[str, AnyPolicy] | Iterable[AnyPolicy] | AnyPolicy


def policy_of(policy: Any, known: Mapping[str, Policy] = NAMED) -> Policy:
    """Any of the four, in the form that the simulator runs."""
    if isinstance(policy, str):
        one_of("A policy", policy, known)
        return known[policy]
    if isinstance(policy, type):
        raise InputError(f"{policy.__name__} is a class. Give a policy: {policy.__name__}(...).")
    if isinstance(policy, Policy):
        _check_subclass(policy)
        return policy
    rule = policy.accept if isinstance(policy, Accepting) else policy
    if not callable(rule):
        raise InputError(
            "A policy is a name, a Policy, a function of a request, or has an accept method."
        )
    return ByFunction(rule)


def _check_subclass(policy: Policy) -> None:
    kind = type(policy)
    has_no_rule = kind.cost is Policy.cost and kind.offer is Policy.offer
    if has_no_rule and isinstance(policy, Accepting):
        raise InputError(
            f"{kind.__name__} is a Policy, whose method accept would never be called. "
            "Give it a method cost, or do not derive it from Policy."
        )


def named(policies: Policies, known: Mapping[str, Policy] = NAMED) -> dict[str, Policy]:
    """One policy, a list or a mapping of them, by the names of their rows."""
    if isinstance(policies, Mapping | pd.Series):
        return {str(name): policy_of(policy, known) for name, policy in policies.items()}
    is_list = isinstance(policies, Iterable) and not isinstance(policies, str)
    listed: Any = policies if is_list else [policies]
    by_name: dict[str, Policy] = {}
    for position, policy in enumerate(listed, start=1):
        name = _name_of(policy)
        if name in by_name:
            name = f"{name} ({position})"
        by_name[name] = policy_of(policy, known)
    return by_name


def _name_of(policy: object) -> str:
    if isinstance(policy, str):
        return policy
    return policy.__name__ if isinstance(policy, SelfNamed) else type(policy).__name__
