"""One call from a region to a plan."""

from collections.abc import Iterable
from dataclasses import replace

from ptc_teach.colgen.integer import integer_phase
from ptc_teach.colgen.loop import ColumnGeneration, Hook
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import one_of, whole
from ptc_teach.contract.results import limit_notes
from ptc_teach.tours import compact, counts, segmented
from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.exact import exact_sales
from ptc_teach.tours.formulation import TourFormulation
from ptc_teach.tours.greedy import greedy_above
from ptc_teach.tours.imp import IMP, columns_for
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Rules

METHODS = ("exact", "imp", "bmp")
MANY_ROWS = 50_000  # with more, it takes a second merely to round a master that earns nothing yet
TOO_LARGE = (
    "The region is too large for the exact search, which was not made. A better plan needs fewer "
    "events, package types, segments or scenarios."
)
LISTING_SECONDS = 1e-5  # for each event: kept back from the search, to list the plan
GREEDY = "The columns so far make a poorer plan than a greedy rule, so this is the greedy plan."


def solve(
    region: Instance,
    method: str = "exact",
    *,
    group_size: int = 1,
    inconvenience_cost: float = 0,
    bunch_limit: int | None = None,
    time_limit: float | None = 10,
    on_step: Hook | Iterable[Hook] | None = None,
    progress: bool = True,
) -> Plan:
    """Choose which packages to sell, and how many.

    Parameters
    ----------
    region
        From ``load``, ``generate`` or ``Instance``.
    method
        "exact" seeks a proven optimum. "imp" and "bmp" are the heuristics of Novaes (2014): column
        generation, then whole quantities of the generated columns.
    group_size
        r: every quantity is a multiple of it.
    inconvenience_cost
        f: what each package sold takes off its price.
    bunch_limit
        l: the most visits to one event in a bunch. It shapes the columns of "bmp" and restricts
        no plan, so the other methods have no use for it.
    time_limit
        Seconds of search, or None for no limit. At the limit, or on Ctrl-C, the best plan so far
        comes back with a valid bound.
    on_step
        Called with each step of column generation; returning True ends the generation. "exact"
        generates columns only with segments.
    progress
        Show a progress line once the work takes over two seconds.

    Raises
    ------
    InputError
        For a bad option, or for "bmp" with segments.

    Examples
    --------
    >>> import ptc_teach as ptc
    >>> plan = ptc.solve(ptc.load("50t6"))
    >>> plan.status, plan.tourists
    ('optimal', 279)
    """
    one_of("method", method, METHODS)
    clock = Clock.of(time_limit)
    rules = Rules(region, group_size, inconvenience_cost)
    notes = []
    if bunch_limit is not None and whole("bunch_limit", bunch_limit) and method != "bmp":
        notes.append("bunch_limit shapes only the columns of method='bmp', and had no effect.")
    search = clock.part(most=max(0.0, clock.remaining - LISTING_SECONDS * len(rules.values)))
    with clock.sheltered(), clock.progress(f"Solving {region.name}", progress):
        if method == "exact":
            plan = exact_plan(rules, search, on_step)
        else:
            model: IMP | BMP = IMP(region, columns_per_type=columns_for(rules))
            if method == "bmp":
                model = BMP(region, bunch_limit=bunch_limit, group_size=group_size)
            run = ColumnGeneration(model.under(rules), on_step=on_step)
            last = segmented.last_step(run, search.part(0.8))
            plan = plan_of(run, search)
            if last.status == "time limit":
                search.use_up()  # what is left is too little to go on with
    if search.expired:
        clock.use_up()
    return replace(plan, notes=(*plan.notes, *notes, *limit_notes(clock, plan.status)))


def plan_of(run: ColumnGeneration, time_limit: float | Clock | None = 10) -> Plan:
    """The integer phase on a run of IMP or BMP, finished or not, as a plan of real packages."""
    model = run.formulation
    assert isinstance(model, TourFormulation)
    clock = Clock.of(time_limit)
    rules = model.rules
    last = run.steps[-1] if run.steps else run.run(clock, max_steps=1, progress=False)
    notes = [f"The relaxation is not solved. {last.reason}"] * (last.status != "optimal")
    # A subclass may have rules of which the greedy plan knows nothing.
    cut_short = last.status not in ("optimal", "running", "stopped", "step limit") and type(
        model
    ) in (IMP, BMP)
    hopeless = cut_short and clock.expired and len(run.rows) > MANY_ROWS and not last.objective > 0
    quantities = () if hopeless else integer_phase(run, clock, progress=False).quantities
    sales = model.sales(quantities)
    used = len(quantities)
    if cut_short:
        size = rules.group_size
        if quick := greedy_above(rules.in_groups(), rules.revenue(sales) / size, clock):
            sales = rules.in_tourists(quick)
            used = 0
            notes = [*notes, GREEDY]
    plan = Plan.of(rules, model.label.lower(), sales, last.bound)
    lp_value = last.objective if last.status == "optimal" else None
    return replace(plan, lp_value=lp_value, run=run, columns_used=used, notes=(*plan.notes, *notes))


def exact_plan(rules: Rules, clock: Clock, on_step: Hook | Iterable[Hook] | None = None) -> Plan:
    plan = Plan.of(rules, "exact", *exact_sales(rules, clock, on_step))
    if plan.status == "optimal" or counts.applies(rules):
        return plan
    unsearched = compact.too_large(rules) or (rules.segments and not segmented.listable(rules))
    return replace(plan, notes=(*plan.notes, TOO_LARGE)) if unsearched else plan
