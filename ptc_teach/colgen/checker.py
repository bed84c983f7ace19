"""Find the usual mistakes in a formulation of one's own."""

import math

import numpy as np

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.checks import checked_columns
from ptc_teach.colgen.extensions import describe, is_exact
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.master import Master, frozen
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError

TRIALS = 12


def check_formulation(formulation: Formulation, time_limit: float = 10, seed: int = 0) -> list[str]:
    """Run the model, price at other duals too, and return what is wrong, in words.

    It looks for a wrong sign, pricing that misses a better column, a reduced cost that does not
    match its column, and a bound that is not valid or that rests on a heuristic.
    An empty list is evidence and no proof: it knows only the columns that the model itself has
    shown.
    """
    clock = Clock(time_limit)
    random = np.random.default_rng(seed)
    answers = []
    findings = dict[str, str]()
    try:
        run = ColumnGeneration(formulation)
        run.run(clock.part(0.5), progress=False)
        with scip.pricing_within(clock.overtime(0.5)), clock.within_limit():
            for duals in _trials(run, random):
                answers.append((duals, _offered(formulation, duals), _mirrored(formulation, duals)))
                clock.check()
    except InputError as error:
        return [str(error)]
    if not answers:
        return ["Nothing was checked: pricing did not answer in time. Give a longer time_limit."]
    known = [*run.columns, *(c for _, ours, mirrored in answers for c in ours + mirrored)]
    last_look = clock.overtime(0.5)
    with scip.pricing_within(last_look), last_look.within_limit():
        for duals, ours, mirrored in last_look.timed(answers):
            findings = _pricing_mistakes(run, duals, ours, mirrored, known) | findings
        findings |= _bound_mistakes(run, [duals for duals, _, _ in answers], known, last_look)
    if "sign" in findings:
        findings.pop("best", None)
    return list(findings.values())


def _trials(run: ColumnGeneration, random: np.random.Generator) -> list[Floats]:
    """Duals from along the run, and as many again at random around those."""
    solved = [step for step in run.steps if step.solved]
    sign = sign_of(run.formulation)
    trials = [s.dual_values for s in solved[:: max(1, len(solved) // TRIALS)] + solved[-1:]]
    trials = trials or [frozen([sign * (1 if row.sense == "<=" else -1) for row in run.rows])]
    return trials + [frozen(duals * random.uniform(0, 2, len(duals))) for duals in trials]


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
    model = run.formulation
    prices = duals.tolist()
    sign = sign_of(model)
    findings = {}

    def noise_in(*columns: Column) -> float:
        """Rounding error, by the size of these columns' own terms."""
        terms = [abs(c.cost) + sum(abs(prices[i] * a) for i, a in c.entries) for c in columns]
        return 1e-6 * max(terms, default=0.0) + 1e-12 * max(map(abs, prices), default=0.0)

    def gain(column: Column) -> float:
        return pricing.gain(column.priced(prices), sign)

    for column in ours:
        claimed = column.reduced_cost
        true = sign * gain(column)
        if claimed is not None and abs(claimed - true) > (noise := noise_in(column)):
            flipped = abs(claimed + true) <= noise or abs(claimed + true - 2 * column.cost) <= noise
            findings["claim"] = (
                "A reduced cost does not match its "
                f"column{': it has a wrong sign' * bool(flipped)}. "
                f"Pricing says {claimed:g} for {describe(model, run.rows, column)}, but its cost "
                f"less the duals times its entries is {true:g}."
            )
    found = max([0.0, *map(gain, ours)])
    rival = max(known, key=gain, default=None)
    if rival and gain(rival) > found + (noise := noise_in(rival, *ours)):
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


def _bound_mistakes(
    run: ColumnGeneration, trials: list[Floats], known: list[Column], clock: Clock
) -> dict[str, str]:
    """No valid bound can be passed by a master, and the best master is over all known columns."""
    model = run.formulation
    sign = sign_of(run.formulation)
    if not is_exact(model):
        priced = pricing.price(model, trials[0])
        if priced.bound is None and model.bound(trials[0], priced.candidates) is not None:
            return {
                "heuristic": "The bound is not valid, and is not used: it counts on the best "
                "columns, but pricing is a heuristic (exact = False) and may miss them. Return "
                "None, or a bound that does not read the candidates."
            }
    master = Master(model.sense, run.rows)
    master.add(list({column[:2]: column for column in known}.values()))
    while (solution := master.solve(clock, check=True)).artificial and master.insist():
        pass
    if solution.status != "optimal" or solution.artificial:
        return {}
    along_the_run = [step.dual_values for step in run.steps[:200] if step.solved]
    for duals in clock.timed([*along_the_run, *trials]):
        bound = pricing.price(model, duals).bound
        terms = float(np.abs(duals) @ np.abs([row.rhs for row in run.rows]))
        slack = 1e-6 * abs(solution.objective) + 1e-12 * terms
        if bound is not None and (math.isnan(bound) or sign * (solution.objective - bound) > slack):
            return {
                "bound": f"The bound is not valid: it says {bound:g}, yet the master reaches "
                f"{solution.objective:g}. A bound must count the best reduced cost as often as "
                "a solution could use such columns."
            }
    return {}
