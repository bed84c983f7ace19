"""What planning for scenarios and a perfect forecast are worth, for any model that has them."""

import pandas as pd

from ptc_teach.common.gaps import without_noise

Figure = tuple[float, bool]  # a value, and whether it is proven


def information_table(ev: Figure, eev: Figure, rp: Figure, ws: Figure) -> pd.DataFrame:
    """The four values, and VSS and EVPI, which are their differences."""
    eev = eev[0], eev[1] and ev[1]
    rows = [
        ("EV", *ev, "what the plan for the mean scenario promises"),
        ("EEV", *eev, "what that plan earns on average when the scenarios happen"),
        ("RP", *rp, "what the plan for the scenarios earns on average"),
        ("WS", *ws, "the average if the scenario were known beforehand"),
        ("VSS", rp[0] - eev[0], rp[1] and eev[1], "RP - EEV: the value of planning for scenarios"),
        ("EVPI", ws[0] - rp[0], ws[1] and rp[1], "WS - RP: the value of a perfect forecast"),
    ]
    table = pd.DataFrame(rows, columns=["measure", "value", "proven", "meaning"])
    table["value"] = without_noise(table["value"].to_numpy(float), table["value"].abs().max())
    return table[["measure", "value", "meaning", "proven"]]
