"""Find the usual mistakes in a formulation of one's own."""

import math

import numpy as np

from ptc_teach.arrays import Floats
from ptc_teach.clock import Clock
from ptc_teach.colgen import pricing
from ptc_teach.colgen.checks import checked_columns
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.master import Master, frozen
from ptc_teach.colgen.protocol import Column, Formulation, describe, sign_of
from ptc_teach.errors import InputError

TRIALS = 12


def check_formulation(formulation: Formulation, time_limit: float = 10, seed: int = 0) -> list[str]:
    """Run the model, price at other duals too, and return what is wrong, in words.

    It looks for a wrong sign, pricing that misses a better column, a reduced cost that does not
    match its column, and a bound that is not valid. An empty list is evidence and no proof: it
    knows only the columns that the model itself has shown.
    """
    clock, random = Clock(time_limit), np.random.default_rng(seed)
    try:
        run = ColumnGeneration(formulation)
        run.run(clock.part(0.5), progress=False)
        solved = [step for step in run.steps if step.solved]
        trials = [s.dual_values for s in solved[:: max(1, len(solved) // TRIALS)] + solved[-1:]]
        trials = trials or [
            frozen([sign_of(formulation) * (1 if r.sense == "<=" else -1) for r in run.rows])
        ]
        trials += [frozen(duals * random.uniform(0, 2, len(duals))) for duals in trials]
        answers = [
            (duals, _offered(formulation, duals), _mirrored(formulation, duals))
            for k, duals in enumerate(trials)
            if not (k and clock.expired)
        ]
    except InputError as error:
        return [str(error)]
    known = [*run.columns, *(c for _, ours, mirrored in answers for c in ours + mirrored)]
    findings: dict[str, str] = {}
    for duals, ours, mirrored in answers:
        findings = _pricing_mistakes(run, duals, ours, mirrored, known) | findings
    if "sign" in findings:
        findings.pop("best", None)
    return [*findings.values(), *_bound_mistakes(run, [duals for duals, _, _ in answers], known)]


def _offered(formulation: Formulation, duals: Floats) -> list[Column]:
    return checked_columns(formulation.price(duals), len(duals))


def _mirrored(formulation: Formulation, duals: Floats) -> list[Column]:
    try:
        return _offered(formulation, frozen(-duals))
    except Exception:  # a model need not bear duals of the wrong sign
        return []


def _pricing_mistakes(
    run: ColumnGeneration,
    duals: Floats,
    ours: list[Column],
    mirrored: list[Column],
    known: list[Column],
) -> dict[str, str]:
    model, prices = run.formulation, duals.tolist()
    sign, findings = sign_of(model), {}
    noise = 1e-6 * max([1e-9, *map(abs, prices), *(abs(column.cost) for column in known)])

    def gain(column: Column) -> float:
        return pricing.gain(column.priced(prices), sign)

    for column in ours:
        claimed, true = column.reduced_cost, sign * gain(column)
        if claimed is not None and abs(claimed - true) > noise:
            flipped = abs(claimed + true) <= noise or abs(claimed + true - 2 * column.cost) <= noise
            findings["claim"] = (
                "A reduced cost does not match its "
                f"column{': it has a wrong sign' * bool(flipped)}. "
                f"Pricing says {claimed:g} for {describe(model, run.rows, column)}, but its cost "
                f"less the duals times its entries is {true:g}."
            )
    found, rival = max([0.0, *map(gain, ours)]), max(known, key=gain, default=None)
    if rival and gain(rival) > found + noise:
        findings["best"] = (
            f"Pricing misses a better column: {describe(model, run.rows, rival)} has the reduced "
            f"cost {sign * gain(rival):g}. A run may then stop early, and its bounds do not hold."
        )
        if max(map(gain, mirrored), default=0) >= gain(rival) - noise:
            findings["sign"] = (
                "Pricing has a wrong sign: it finds the best column when the duals are negated. "
                "The reduced cost is cost - duals @ entries, and pricing should "
                f"{'maximise' if sign > 0 else 'minimise'} it."
            )
    return findings


def _bound_mistakes(run: ColumnGeneration, trials: list[Floats], known: list[Column]) -> list[str]:
    """No valid bound can be passed by a master, and the best master is over all known columns."""
    model, sign = run.formulation, sign_of(run.formulation)
    master = Master(model.sense, run.rows)
    master.add(list({column[:2]: column for column in known}.values()))
    while (solution := master.solve(check=True)).artificial and master.insist():
        pass
    if solution.status != "optimal" or solution.artificial:
        return []
    for duals in [*(step.dual_values for step in run.steps[:200] if step.solved), *trials]:
        bound = pricing.price(model, duals).bound
        slack = 1e-6 * max(1e-9, abs(solution.objective))
        if bound is not None and (math.isnan(bound) or sign * (solution.objective - bound) > slack):
            return [
                f"The bound is not valid: it says {bound:g}, yet the master reaches "
                f"{solution.objective:g}. A bound must count the best reduced cost as often as "
                "a solution could use such columns."
            ]
    return []
