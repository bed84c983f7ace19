"""What the explorer draws is what the run recorded, for every model and every step."""

import json
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast, choice, tours
from ptc_teach.views.explorer import tree_chart
from ptc_teach.views.kit.knapsack_table import Item, Knapsack, knapsack_table
from ptc_teach.views.kit.lettering import ems, in_lines, shortened
from ptc_teach.views.kit.markup import number
from tests.colgen.test_branching import assignment
from tests.colgen.toys import Listed
from tests.views.drawn import assert_inside, words
from tests.views.test_explorer import MODELS as OTHERS, do

STOCK = [52, 34, 27, 21], [3, 5, 4, 6], 100
MODELS = OTHERS | {
    "IMP": lambda: ptc.IMP(ptc.load("lakeland")),
    "BMP": lambda: ptc.BMP(ptc.load("lakeland")),
    "segments": lambda: ptc.IMP(tours.with_segments(ptc.load("tiny"))),
    "many types": lambda: ptc.IMP(ptc.generate(24, event_types=8)),
    "smoothed tours": lambda: ptc.ColumnGeneration(ptc.IMP(ptc.load("tiny")), smoothing=0.5),
    "one stock": lambda: ptc.CuttingStock(*STOCK),
    "mixed stock": lambda: ptc.load("timber-yard"),
    "workshop": lambda: ptc.load("workshop"),
    "never feasible": lambda: ptc.CrewPairing(duty=200),
    "large penalty": lambda: Listed("min", [7, 1], [[1e-3, 0], [0, 1]], [">=", ">="], [1, 1]),
    "logit": lambda: choice.load("mnl_three_city"),
    "lists": lambda: choice.CDLP(choice.load("opl_parallel_flights"), control="bid prices"),
    "by order": lambda: broadcast.ByOrder(broadcast.load("toy")),
    "by break": lambda: broadcast.ByBreak(broadcast.load("toy")),
}
every_model = pytest.mark.parametrize("name", MODELS)


def every_step(name):
    explorer = ptc.explore(MODELS[name]())
    while True:
        yield explorer, explorer.current
        if explorer.app.session.at_end:
            return
        explorer.go(explorer.current.number + 1)


def assert_on_axis(figure, layer, channel, values):
    assert '"clamp"' not in json.dumps(figure.spec.body)
    low, high = figure.spec.body["layer"][layer]["encoding"][channel]["scale"]["domain"]
    noise = 1e-8 * max(abs(low), abs(high))
    assert [v for v in values if v is not None and not low - noise <= v <= high + noise] == []


def about(value):
    return pytest.approx(value, rel=1e-7, abs=1e-8)


@pytest.mark.slow
@every_model
def test_each_chart_has_the_recorded_values_and_room_for_them(name):
    for explorer, step in every_step(name):
        figure = explorer.figure("convergence")
        rows = figure.data["rows"]
        assert rows[-1]["bound"] == (about(step.bound) if math.isfinite(step.bound) else None)
        if step.solved and not step.first_phase:
            value = rows[-1]["penalised" if step.artificial else "master"]
            says_so = "off the scale" in figure.data["note"][0]["text"]
            assert (value is None) if says_so else value == about(step.objective)
        values = [row[field] for row in rows for field in ("master", "bound", "penalised")]
        assert_on_axis(figure, 0, "y", values + [row["value"] for row in figure.data["plan"]])

        figure = explorer.figure("gap")
        gaps = [row["gap"] for row in figure.data["rows"]]
        assert gaps == about([s.gap for s in explorer.run.steps if 1e-9 < s.gap < math.inf])
        assert_on_axis(figure, 0, "y", gaps)

        figure = explorer.figure("duals")
        rows = figure.data["rows"]
        if name != "summarised":
            assert {row["row"]: row["dual"] for row in rows} == about(step.duals.to_dict())
        marks = [row.get(field) for row in rows for field in ("dual", "reference", "smoothed")]
        assert_on_axis(figure, 0, "x", marks)

        figure = explorer.figure("pricing")
        costs = [row["reduced_cost"] for row in figure.data["rows"]]
        assert all(any(c == about(q.reduced_cost) for q in step.candidates) for c in costs)
        assert_on_axis(figure, 1, "x", costs)


def test_the_crews_master_and_bound_are_both_drawn_while_it_is_infeasible():
    explorer = ptc.explore(ptc.CrewPairing())
    explorer.go(5)
    table = explorer.table("convergence")
    assert table["penalised"].tolist() == about([step.objective for step in explorer.run.steps])
    assert table["bound"].round().tolist() == [1494, 1494, 1775, 1775, 2021]


def amount(text):
    return float(text.replace("−", "-").replace(",", ""))


@pytest.mark.slow
@every_model
def test_the_loop_shows_the_step(name):
    for explorer, step in every_step(name):
        if not step.solved:
            continue
        drawing = explorer.drawing("loop")
        assert_inside(drawing)
        said = words(drawing)
        assert number(step.objective) in said
        assert ("4. New" in said) == bool(step.new_columns)
        assert ("This mix is optimal" in said) == (step.status == "optimal")
        if step.dual_values.any():
            assert number(step.dual_values[abs(step.dual_values).argmax()]) in said
        if step.new_columns:
            assert f"= reduced cost {number(step.new_columns[0].reduced_cost, True)}" in said


@pytest.mark.parametrize("name", ["IMP", "BMP"])
def test_the_picked_cards_are_the_top_of_each_pile_and_add_up_to_the_reduced_cost(name):
    values = ptc.load("lakeland").events.set_index("event")["value"]
    for explorer, step in every_step(name):
        cards = explorer.drawing().table
        events = cards["name"].str.replace(r"^\d+ × ", "", regex=True)
        margins = (values - step.duals)[events].to_numpy()
        assert cards["result"].map(amount).tolist() == pytest.approx(margins, abs=0.006)
        best = max(column.reduced_cost for column in step.candidates)
        assert cards["picked"] @ margins == pytest.approx(best, abs=1e-6)
        for _, pile in cards.assign(margin=margins.round(9)).groupby("pile"):
            assert pile["margin"].is_monotonic_decreasing
            assert name == "BMP" or pile["picked"].is_monotonic_decreasing


@pytest.mark.parametrize("name", ["assignment", "workshop"])
def test_the_picked_jobs_fit_their_agent_and_their_margins_give_the_reduced_cost(name):
    for explorer, step in every_step(name):
        model = explorer.run.formulation
        best = explorer.app.session.shown_step().best
        agent, jobs = best.data
        picked = explorer.drawing().table.query("picked")
        assert sorted(picked["place"]) == list(jobs)
        assert model.weight[agent, picked["place"]].sum() <= model.capacity[agent]
        margins = picked["result"].map(amount).sum()
        own_dual = step.duals[model.agents[agent]]
        assert margins - own_dual == pytest.approx(best.reduced_cost, abs=0.05)


def test_both_halves_of_a_step_deal_the_cards_of_the_same_package_type():
    explorer = ptc.explore("lakeland", half_steps=True)
    while not explorer.app.session.at_end:
        asked = explorer.drawing().table
        do(explorer, "step")
        assert set(asked["pile"]) == set(explorer.drawing().table["pile"])
        do(explorer, "step")


@pytest.mark.parametrize("name", ["one stock", "mixed stock"])
def test_a_width_is_not_named_as_if_it_were_a_rows_number(name):
    cards = ptc.explore(MODELS[name]()).drawing().table["name"]
    assert cards.str.startswith("width ").any() and not cards.str.startswith("row ").any()


def test_before_pricing_the_loop_gives_nothing_away():
    explorer = ptc.explore("lakeland", half_steps=True)
    do(explorer, "step", "step")
    drawing = explorer.drawing()
    assert not drawing.table["picked"].any() and "reduced cost" not in words(drawing)


AT_WORK = [
    "one stock",
    "mixed stock",
    "cutting stock",
    "assignment",
    "workshop",
    "crew",
    "logit",
    "lists",
]


@pytest.mark.slow
@pytest.mark.parametrize("name", AT_WORK)
def test_pricing_at_work_ends_on_the_recorded_reduced_cost(name):
    seen = 0
    for explorer, step in every_step(name):
        said = do(explorer, ("tab", "Pricing at work"))
        if "nothing that fits is worth anything" in said:
            continue
        drawing = explorer.drawing("pricing at work")
        assert_inside(drawing)
        sign = 1 if explorer.run.formulation.sense == "max" else -1
        best = max(step.candidates, key=lambda column: sign * column.reduced_cost)
        recorded = best.priced(step.smoothed_duals.tolist()).reduced_cost
        ending = words(drawing, drawing.stages - 1).rpartition("reduced cost")[2]
        drawn = ending.partition(". ")[0].split()[-1].rstrip(".")
        assert amount(drawn) == pytest.approx(recorded, rel=5e-3, abs=1e-6)
        seen += 1
    assert seen > 1


@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.integers(1, 20), st.integers(1, 3)), min_size=1, max_size=4
    ),
    st.integers(9, 40),
)
def test_each_cell_of_the_knapsacks_table_is_the_best_by_enumeration(items, capacity):
    weights, gains, most = np.array(items).T

    def best(count, room):
        fillings = np.array(list(product(*(range(n + 1) for n in most[:count]))))
        fitting = fillings[fillings @ weights[:count] <= room]
        return fitting[(fitting @ gains[:count]).argmax()]

    taken = best(len(items), capacity).tolist()
    listed = [Item(str(k), *item, taken[k]) for k, item in enumerate(items)]
    drawing = knapsack_table(Knapsack(listed, capacity, 1, "room"), "Title", "")
    assert_inside(drawing)
    for item, room, worth in drawing.table.itertuples(index=False):
        count = int(item) + 1
        assert worth == best(count, room) @ gains[:count]


@pytest.mark.parametrize(("taken", "is_tie"), [((2, 0), False), ((0, 1), True)])
def test_a_filling_that_only_ties_with_the_row_above_says_so(taken, is_tie):
    items = [Item("small", 2, 1.0, 2, taken[0]), Item("large", 4, 2.0, 1, taken[1])]
    drawing = knapsack_table(Knapsack(items, 5, 1, "room"), "Title", "")
    assert ("a tie" in words(drawing, drawing.stages - 1)) == is_tie


def test_a_label_is_struck_out_just_if_another_is_as_good_in_all_three():
    crew = ptc.CrewPairing()
    flights = {flight.name: flight for flight in crew.flights}
    explorer = ptc.explore(crew)
    explorer.go(5)
    labels = explorer.drawing("pricing at work").table
    assert labels["dominated"].any()
    for name, waiting in labels.groupby("flight"):
        states = []
        for path in waiting["path"]:
            flown = [flights[leg] for leg in path.split(" → ") if leg in flights]
            began = [*flown, flights[name]][0].departs
            duals = sum(explorer.current.duals[flight.name] for flight in flown)
            cost = crew.fixed_cost + flights[name].departs - began - duals
            states.append((cost, -began, sum(f.arrives - f.departs for f in flown)))
        states = np.array(states).round(6)
        assert waiting["cost"].tolist() == pytest.approx(states[:, 0], abs=1e-5)
        kept = states[~waiting["dominated"]]
        for state, dominated in zip(states, waiting["dominated"], strict=True):
            as_good = (kept <= state).all(axis=1).sum()
            assert as_good >= 1 if dominated else as_good == 1


def test_a_growing_offer_has_the_values_of_its_sets():
    model = choice.CDLP(choice.load("mnl_three_city"))
    explorer = ptc.explore(model)
    explorer.go(4)
    stages = explorer.drawing("pricing at work").table
    duals = explorer.current.dual_values
    for k, value in enumerate(stages["value"], start=1):
        column = model.column(stages["added"][:k].tolist())
        assert value == about(column.priced(duals).reduced_cost + duals[-1])
    offer = model.column(stages.query("kept")["added"].tolist())
    assert offer.data == explorer.current.candidates[0].data and stages["diverted"].any()


def test_pricing_with_rules_of_its_own_is_not_drawn_as_if_it_had_none():
    class OnePiece(ptc.CuttingStock):
        def price(self, duals):
            return [self.pattern({int(duals.argmax()): 1})]

    assert "rules of its own" in do(ptc.explore(OnePiece(*STOCK), tab="Pricing at work"))


SEARCHES = {
    "assignment": assignment,
    "cutting": MODELS["one stock"],
    "by order": MODELS["by order"],
    "by break": MODELS["by break"],
}


@pytest.mark.parametrize("name", SEARCHES)
def test_a_nodes_run_starts_from_its_parents_bound_and_its_box_tells_its_story(name):
    model = SEARCHES[name]()
    sign = 1 if model.sense == "max" else -1
    nodes = ptc.branch_and_price(model, diving=False).nodes
    assert len(nodes) > 1
    for node in nodes[1:]:
        inherited = nodes[node.parent - 1].run.steps[-1].bound
        for step in node.run.steps if node.run else ():
            assert sign * step.bound <= sign * inherited + 1e-6
            assert math.isnan(node.lp_value) or sign * step.bound >= sign * node.lp_value - 1e-6
    boxes = {row["node"]: row for row in tree_chart.figure(nodes).data["rows"]}
    for node in nodes:
        label = boxes[node.number]["label"]
        assert str(node.number) in label
        if node.outcome == "branched":
            assert 1e-6 < node.fractional.value % 1 < 1 - 1e-6
            assert number(node.fractional.value) in label


def test_a_trees_slider_counts_the_nodes_that_wait():
    total = len(ptc.branch_and_price(MODELS["by order"](), diving=False).nodes)
    tree = ptc.explore(ptc.BranchAndPrice(MODELS["by order"](), diving=False))
    for at in range(2, total):
        said = do(tree, "step")
        boxes = tree.app.frame().figures["tree"].data["rows"]
        assert f"node {at} of {len(boxes)} or more" in said and len(boxes) <= total


def test_the_fraction_of_a_node_is_that_of_its_solution():
    model = assignment()
    root, first, *_ = ptc.branch_and_price(model, diving=False).nodes
    job, agent = first.decision.split(" to ")
    shares = model.shares(root.run.steps[-1])
    assert root.fractional.value == shares[model.agents.index(agent), model.jobs.index(job)]


@given(
    st.lists(st.text("abcW", min_size=1, max_size=8), min_size=1, max_size=12), st.floats(10, 40)
)
def test_a_shortened_name_fits_and_has_only_whole_words(parts, room):
    for text in (" ".join(parts), " + ".join(parts)):
        for line in [shortened(text, room), *in_lines(text, room, 2)]:
            assert ems(line) <= room
            assert all(w in (*parts, "+", "…", "more") or w.isdigit() for w in line.split())


@pytest.mark.slow
def test_a_drawing_saves_for_slides(tmp_path):
    explorer = ptc.explore("lakeland")
    for suffix, start in {"png": b"\x89PNG", "svg": b"<svg", "pdf": b"%PDF", "html": b"<!"}.items():
        ptc.save(explorer.drawing(), tmp_path / f"loop.{suffix}")
        assert (tmp_path / f"loop.{suffix}").read_bytes().startswith(start)
    with pytest.raises(ptc.InputError, match="'loop'"):
        explorer.drawing("pricing at work")
