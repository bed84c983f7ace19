"""Every widget and every tab, as the code that opens it and the buttons to press."""

from typing import NamedTuple

IMPORTS = (
    "import ptc_teach as ptc\nfrom ptc_teach import broadcast, choice, hotel, revenue, views\n"
)
STOCK = "ptc.CuttingStock([13, 30, 37, 44], [180, 350, 540, 110], 100)"
TREE = "ptc.explore(ptc.BranchAndPrice({}, diving=False))"


class Scene(NamedTuple):
    """After the ``presses``, it shows these ``tabs`` one by one; by default, all that it has."""

    code: str
    presses: tuple[str, ...] = ()
    tabs: tuple[str, ...] | None = None


LOOP = ("The loop",)
FIRST_TABS = ("The loop", "Overview")
AT_WORK = (*FIRST_TABS, "Pricing at work", "Be the pricer")
SCENES = {
    "tours": Scene("ptc.explore('lakeland')", ("Step", "Step")),
    "tours-start": Scene("ptc.explore('lakeland')", (), LOOP),
    "tours-master": Scene("ptc.explore('lakeland', half_steps=True)", ("Step",) * 4, LOOP),
    "tours-end": Scene("ptc.explore('lakeland')", ("Run to end",), (*FIRST_TABS, "Plan")),
    "tours-bmp": Scene("ptc.explore('lakeland')", ("BMP", "Step"), (*FIRST_TABS, "Be the pricer")),
    "tours-large": Scene("ptc.explore('50t6')", ("Step",) * 5, FIRST_TABS),
    "two-events": Scene("ptc.explore('two-events')", ("Step",), ("Mathematics",)),
    "what-if": Scene("ptc.explore('lakeland', tab='What if')", ("Re-solve",), ()),
    "cutting": Scene(f"ptc.explore({STOCK})", (), (*AT_WORK, "Rolls")),
    "cutting-small": Scene(
        "ptc.explore(ptc.CuttingStock([3, 4, 6], [9, 7, 5], 14))", (), AT_WORK[2:3]
    ),
    "smoothed": Scene(f"ptc.explore(ptc.ColumnGeneration({STOCK}, smoothing=0.5))", (), FIRST_TABS),
    "crew": Scene("ptc.explore(ptc.CrewPairing())", ("Step",) * 4, (*AT_WORK, "Time line")),
    "assignment": Scene("ptc.explore('workshop')", ("Step",) * 4, (*AT_WORK, "Shares")),
    "choice": Scene("ptc.explore('mnl_three_city')", (), (*AT_WORK, "Horizon")),
    "broadcast": Scene("ptc.explore(broadcast.load('toy'))", ("Step",), (*FIRST_TABS, "Breaks")),
    "tree": Scene(
        TREE.format("ptc.CuttingStock([52, 34, 27, 21], [3, 5, 4, 6], 100)"), ("Run to end",)
    ),
    "tree-tv": Scene(TREE.format("broadcast.ByOrder(broadcast.load('toy'))"), ("Run to end",)),
    "simplex": Scene("views.simplex()", ("Step",)),
    "dantzig-wolfe-hull": Scene("views.dantzig_wolfe()", ("Step",)),
    "dantzig-wolfe": Scene("views.dantzig_wolfe()", ("Step",) * 4),
    "lagrangian": Scene("views.lagrangian()"),
    "lagrangian-smoothed": Scene("views.lagrangian()", ("Step",) * 7),
    "duality": Scene("views.duality()"),
    "littlewood": Scene("views.littlewood()"),
    "bid-price-map": Scene("views.bid_price_map(revenue.load('leg'))"),
    "network": Scene("views.bookings(revenue.load('hub'), 'dlp', stream=2)", ("Next refusal",)),
    "network-limits": Scene("ptc.explore(revenue.load('airline'))", ("Next refusal",)),
    "season": Scene("views.season(revenue.load('leg'), ['fcfs', 'exact'])"),
    "season-hub": Scene("views.season(revenue.load('hub'))"),
    "protection": Scene("views.protection()"),
    "policies": Scene("views.policy_comparison(revenue.load('hub'))"),
    "game": Scene("views.booking_game(revenue.load('leg'))", ("Accept",)),
    "diversion": Scene("views.diversion(choice.load('mnl_three_city'))"),
    "race": Scene("views.pricing_race(choice.load('mnl_hub_7leg'), trials=20)"),
    "hotel": Scene("views.hotel_prices(hotel.load('seaside'))"),
    "cover": Scene("views.cover_steps([20, 20, 20, 45, 30], 50, [1, 1, 0.5, 0, 0])"),
}
