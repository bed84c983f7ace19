"""One call from a region to a plan."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from ptc_teach.colgen.integer import integer_phase
from ptc_teach.colgen.loop import ColumnGeneration, Hook
from ptc_teach.colgen.protocol import Quantities
from ptc_teach.colgen.step import Step
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, one_of, whole
from ptc_teach.contract.results import Result, limit_notes
from ptc_teach.contract.solutions import solve_formulation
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
ENDED_BY_CHOICE = ("optimal", "running", "stopped", "step limit")  # the statuses of such a run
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
    time_limit: float | Clock | None = 10,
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

    Returns
    -------
    Plan
        Its ``packages`` say what to sell. No plan earns more than its ``bound``.

    Raises
    ------
    InputError
        For a bad option, or for "bmp" with segments.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> region = tours.load("lakeland")
    >>> plan = tours.solve(region)
    >>> plan.revenue, plan.status
    (35790.0, 'optimal')

    Coaches of 20 leave some places empty.

    >>> tours.solve(region, group_size=20).revenue
    30820.0
    """
    one_of("method", method, METHODS)
    clock = Clock.of(time_limit)
    rules = Rules(region, group_size, inconvenience_cost)
    notes = []
    if bunch_limit is not None and whole("bunch_limit", bunch_limit) and method != "bmp":
        notes.append("bunch_limit shapes only the columns of method='bmp', and had no effect.")
    if method == "exact":
        search = partial(exact_plan, rules, on_step=on_step)
    else:
        search = partial(_heuristic_plan, _formulation(rules, method, bunch_limit), on_step=on_step)
    return _supervised(search, rules, clock, progress, notes)


def solve_own_formulation(
    model: TourFormulation,
    *,
    time_limit: float | Clock | None = 10,
    on_step: Hook | Iterable[Hook] | None = None,
    progress: bool = True,
) -> Result:
    """``ptc.solve`` for an IMP or a BMP: the thesis's method, with the formulation's own options.

    A subclass may have rules and costs of which a ``Plan`` and its report know nothing. So it is
    solved like any formulation of a user's own.
    """
    if _is_unchanged(model):
        search = partial(_heuristic_plan, model, on_step=on_step)
        return _supervised(search, model.rules, Clock.of(time_limit), progress, [])
    if on_step is not None:
        raise InputError(
            f"on_step is not for a subclass such as {type(model).__name__}. Give it to "
            "ptc.ColumnGeneration, and the run to ptc.integer_phase."
        )
    return solve_formulation(model, time_limit=time_limit, progress=progress)


# ----- the methods


def exact_plan(rules: Rules, clock: Clock, on_step: Hook | Iterable[Hook] | None = None) -> Plan:
    """The optimum or, at the time limit, the best plan so far."""
    sales, bound = exact_sales(rules, clock, on_step)
    plan = Plan.of(rules, "exact", sales, bound)
    if plan.status == "optimal" or counts.applies(rules):
        return plan
    if compact.too_large(rules) or (rules.segments and not segmented.listable(rules)):
        return replace(plan, notes=(*plan.notes, TOO_LARGE))
    return plan


def _heuristic_plan(
    model: TourFormulation, clock: Clock, on_step: Hook | Iterable[Hook] | None
) -> Plan:
    """The thesis's method: solve the relaxation, and then take whole quantities of its columns."""
    run = ColumnGeneration(model, on_step=on_step)
    last = segmented.last_step(run, clock.part(0.8))
    plan = plan_of(run, clock)
    if last.status == "time limit":
        clock.use_up()  # what is left is too little to go on with
    return plan


def plan_of(run: ColumnGeneration, time_limit: float | Clock | None = 10) -> Plan:
    """The integer phase on a run of IMP or BMP, finished or not, as a plan of real packages."""
    model = run.formulation
    assert isinstance(model, TourFormulation)
    clock = Clock.of(time_limit)
    rules = model.rules
    last = run.steps[-1] if run.steps else run.run(clock, max_steps=1, progress=False)
    notes = [] if last.status == "optimal" else [f"The relaxation is not solved. {last.reason}"]
    # The greedy rule stands in for a run that was cut short, unless a subclass has other rules.
    may_fall_back = last.status not in ENDED_BY_CHOICE and _is_unchanged(model)
    if may_fall_back and _is_hopeless(last, clock):
        quantities: Quantities = ()
    else:
        quantities = integer_phase(run, clock, progress=False).quantities
    sales = model.sales(quantities)
    used = len(quantities)
    if may_fall_back:
        to_beat = rules.revenue(sales) / rules.group_size
        if greedy := greedy_above(rules.in_groups(), to_beat, clock):
            sales = rules.in_tourists(greedy)
            used = 0
            notes.append(GREEDY)
    plan = Plan.of(rules, model.label.lower(), sales, last.bound)
    lp_value = last.objective if last.status == "optimal" else None
    return replace(plan, lp_value=lp_value, run=run, columns_used=used, notes=(*plan.notes, *notes))


# ----- bookkeeping


def _formulation(rules: Rules, method: str, bunch_limit: int | None) -> TourFormulation:
    if method == "bmp":
        return BMP(rules.region, bunch_limit=bunch_limit, group_size=rules.group_size).under(rules)
    return IMP(rules.region, columns_per_type=columns_for(rules)).under(rules)


def _supervised(
    search: Callable[[Clock], Plan], rules: Rules, clock: Clock, progress: bool, notes: list[str]
) -> Plan:
    """Run a search with a progress line and a shelter from Ctrl-C, and note what cut it short."""
    for_listing = LISTING_SECONDS * len(rules.values)
    searching = clock.part(most=max(0.0, clock.remaining - for_listing))
    with clock.sheltered(), clock.progress(f"Solving {rules.region.name}", progress):
        plan = search(searching)
    if searching.expired:
        clock.use_up()
    return replace(plan, notes=(*plan.notes, *notes, *limit_notes(clock, plan.status)))


def _is_unchanged(model: TourFormulation) -> bool:
    """Whether it is IMP or BMP itself, and none of its methods has been assigned over."""
    return type(model) in (IMP, BMP) and not any(map(callable, vars(model).values()))


def _is_hopeless(last: Step, clock: Clock) -> bool:
    return clock.expired and len(last.rows) > MANY_ROWS and not last.objective > 0
