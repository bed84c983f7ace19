"""Find the usual mistakes in a formulation of one's own."""

import math
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen import pricing, scip
from ptc_teach.colgen.checks import checked_columns, checked_rows
from ptc_teach.colgen.extensions import describe, is_exact
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.colgen.master import Master, frozen
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.slips import extension_slips
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError

TRIALS = 12
NO_ANSWER = "Nothing was checked: pricing did not answer in time. Give a longer time_limit."


class Trial(NamedTuple):
    """Some duals, the columns that pricing offers there, and those that it offers at minus them."""

    duals: Floats
    offered: list[Column]
    mirrored: list[Column]


def check_formulation(formulation: Formulation, time_limit: float = 10, seed: int = 0) -> list[str]:
    """Run the model, price at other duals too, and say what is wrong.

    It looks for a wrong sign, pricing that misses a better column, a reduced cost that does not
    match its column, a bound that is not valid or that rests on a heuristic, and an optional
    member that is misspelt, has the wrong form or lacks its fellows.

    Parameters
    ----------
    formulation
        The model to check.
    time_limit
        Seconds for the run and the further pricing.
    seed
        For the random duals.

    Returns
    -------
    list of str
        Each mistake in words. An empty list is evidence and no proof: the check knows only the
        columns that the model itself has shown.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> model = ptc.CuttingStock([3, 4], [5, 7], roll=10)
    >>> ptc.check_formulation(model)
    []
    >>> model.is_exact = False
    >>> ptc.check_formulation(model)
    ["CuttingStock has 'is_exact', which the library never uses. If you meant exact, rename it."]
    """
    clock = Clock(time_limit)
    slips = []
    try:
        checked_rows(formulation)
        slips = extension_slips(formulation)
        run = ColumnGeneration(formulation)
        run.run(clock.part(0.5), progress=False)
        trials = _priced_trials(run, np.random.default_rng(seed), clock)
    except InputError as error:
        return [*slips, str(error)]
    if not trials:
        return [*slips, NO_ANSWER]
    return [*slips, *_mistakes(run, trials, clock.overtime(0.5))]


def _priced_trials(run: ColumnGeneration, random: np.random.Generator, clock: Clock) -> list[Trial]:
    """As many as there is time for."""
    model = run.formulation
    trials = []
    with scip.pricing_within(clock.overtime(0.5)), clock.within_limit():
        for duals in _trial_duals(run, random):
            trials.append(Trial(duals, _offered(model, duals), _mirrored(model, duals)))
            clock.check()
    return trials


def _mistakes(run: ColumnGeneration, trials: list[Trial], clock: Clock) -> list[str]:
    """The first finding of each kind."""
    known = list(run.columns)
    for trial in trials:
        known += trial.offered + trial.mirrored
    findings: dict[str, str] = {}
    with scip.pricing_within(clock), clock.within_limit():
        for trial in clock.timed(trials):
            findings = _wrong_claims(run, trial) | _missed_columns(run, trial, known) | findings
        findings |= _bound_mistakes(run, [trial.duals for trial in trials], known, clock)
    if "sign" in findings:  # which explains the missed column
        findings.pop("best", None)
    return list(findings.values())


def _trial_duals(run: ColumnGeneration, random: np.random.Generator) -> list[Floats]:
    """Duals from along the run, and as many again at random around those."""
    seen = [step.dual_values for step in run.steps if step.solved]
    if seen:
        stride = max(1, len(seen) // TRIALS)
        chosen = [*seen[::stride], seen[-1]]
    else:
        sign = sign_of(run.formulation)
        chosen = [frozen([sign if row.sense == "<=" else -sign for row in run.rows])]
    return chosen + [frozen(duals * random.uniform(0, 2, len(duals))) for duals in chosen]


def _offered(formulation: Formulation, duals: Floats) -> list[Column]:
    return checked_columns(formulation.price(duals), len(duals))


def _mirrored(formulation: Formulation, duals: Floats) -> list[Column]:
    try:
        return _offered(formulation, frozen(-duals))
    except Exception:  # a model need not bear duals of the wrong sign
        return []


def _noise(prices: list[float], columns: list[Column]) -> float:
    """Rounding error in a reduced cost, by the size of these columns' own terms."""
    terms = [abs(c.cost) + sum(abs(prices[i] * a) for i, a in c.entries) for c in columns]
    return 1e-6 * max(terms, default=0.0) + 1e-12 * max(map(abs, prices), default=0.0)


def _wrong_claims(run: ColumnGeneration, trial: Trial) -> dict[str, str]:
    """A reduced cost that pricing states must be  c - y a."""
    prices = trial.duals.tolist()
    findings = {}
    for column in trial.offered:
        claimed = column.reduced_cost
        if claimed is None:
            continue
        true = column.priced(prices).reduced_cost or 0.0
        noise = _noise(prices, [column])
        if abs(claimed - true) > noise:
            with_a_wrong_sign = (-true, 2 * column.cost - true)  # y a - c,  and  c + y a
            is_flipped = any(abs(claimed - wrong) <= noise for wrong in with_a_wrong_sign)
            cause = ": it has a wrong sign" if is_flipped else ""
            name = describe(run.formulation, run.rows, column)
            findings["claim"] = (
                f"A reduced cost does not match its column{cause}. Pricing says {claimed:g} for "
                f"{name}, but its cost less the duals times its entries is {true:g}."
            )
    return findings


def _missed_columns(run: ColumnGeneration, trial: Trial, known: list[Column]) -> dict[str, str]:
    """No known column may have a better reduced cost than the best that pricing offers."""
    prices = trial.duals.tolist()
    sign = sign_of(run.formulation)

    def gain(column: Column) -> float:
        return pricing.gain(column.priced(prices), sign)

    rival = max(known, key=gain, default=None)
    if rival is None:
        return {}
    noise = _noise(prices, [rival, *trial.offered])
    if gain(rival) <= max([0.0, *map(gain, trial.offered)]) + noise:
        return {}
    name = describe(run.formulation, run.rows, rival)
    findings = {
        "best": f"Pricing misses a better column: {name} has the reduced cost "
        f"{sign * gain(rival):g}. A run may then stop early, and its bounds do not hold."
    }
    if max(map(gain, trial.mirrored), default=0) >= gain(rival) - noise:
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
    distinct = {(column.cost, column.entries): column for column in known}
    master = Master(model.sense, run.rows)
    master.add(list(distinct.values()))
    solution = master.solve(clock, check=True)
    while solution.artificial and master.insist():
        solution = master.solve(clock, check=True)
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
