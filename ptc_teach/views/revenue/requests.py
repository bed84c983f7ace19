"""A widget with a slide for each request of one season."""

import pandas as pd
from markupsafe import Markup

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.errors import InputError
from ptc_teach.views.kit.markup import button
from ptc_teach.views.kit.slides import Slides


class Requests(Slides):
    """``steps`` is the season's trace."""

    def __init__(self, network: revenue.Network, steps: pd.DataFrame) -> None:
        if steps.empty:
            raise InputError("This stream has no request. Try another seed, or more demand.")
        super().__init__("request", len(steps))
        self.network = network
        self.steps = steps.to_dict("records")
        self.inputs = inputs_of(network)

    def next_refusal(self, after: int) -> int | None:
        later = range(after + 1, self.count + 1)
        return next((at for at in later if not self.steps[at - 1]["accepted"]), None)

    def more_controls(self, at: int) -> list[Markup]:
        refusal = self.next_refusal(at)
        return [button("Next refusal", "at", refusal or at, enabled=bool(refusal), data_key="n")]
