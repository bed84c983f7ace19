"""The rules of thumb beside a plan are real plans, and the report's sentences are true."""

import pandas as pd
import pytest
from hypothesis import given

import ptc_teach as ptc
from ptc_teach.common.clock import Clock
from ptc_teach.tours import alternatives
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Rules
from tests.tours.oracle import audit, options, small_regions

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


@given(small_regions(), options)
def test_each_rule_keeps_every_limit_and_earns_what_the_report_says(tables, chosen):
    region = ptc.Instance(**tables)
    plan = ptc.solve(region, time_limit=None, **chosen)
    reported = {other.name: other.value for other in plan.comparison(Clock()).alternatives}
    assert len(reported) == (2 if "segments" in tables else 3)
    rules = Rules(region, **chosen)
    for rule, (name, _) in alternatives.RULES_OF_THUMB.items():
        if name in reported:
            sales = rules.in_tourists(rule(rules.in_groups(), Clock()))
            by_hand = Plan.of(rules, name, sales, plan.bound)
            audit(tables, by_hand, **chosen)
            assert reported[name] == pytest.approx(by_hand.revenue)
            assert by_hand.revenue <= plan.revenue + 1e-6


def test_dearest_first_by_hand():
    """It pairs the two best sights, and leaves the third with no partner: 10 * 50 against 600."""
    events = {"event": ["keep", "mill", "well"], "type": "sight", "value": [30, 20, 10]}
    packages = pd.DataFrame({"package": ["pair"], "sight": [2]})
    plan = ptc.solve(ptc.Instance(pd.DataFrame(events).assign(capacity=10), packages))
    report = plan.report()
    assert report.decision.startswith("Sell 3 different packages to 15 tourists. That earns 600.")
    assert report.comparison.in_words().startswith("Revenue: 600, against 500 with the dearest")
