"""Whatever a user gave is used, or a note says that it was not."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast, choice, classics, hotel, revenue
from ptc_teach.common import bundled
from ptc_teach.common.atomic import write_files
from ptc_teach.files.lookup import Lookup
from tests.files import books

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")

HEAD, PAIR = "event,type,value,capacity", "Castle,sight,10,100 / Inn,meal,20,100"
TABLES = {
    ptc: {"events": f"{HEAD} / {PAIR}", "packages": "package,sight,meal / day,1,1"},
    revenue: {
        "legs": "leg,capacity / A,10 / B,5",
        "products": "product,fare,legs,demand / P,9,A,4",
    },
    choice: {
        "legs": "leg,capacity / L,999",
        "products": "product,fare,legs / P0,100,L / P1,60,L",
        "segments": "segment,customers,no_purchase / S,100,1",
        "preferences": "segment,product,weight / S,P0,1 / S,P1,2",
    },
    broadcast: {
        "breaks": "break,seconds / early,60 / late,90",
        "orders": "order,revenue / o,5",
        "spots": "spot,order,seconds / a,o,30 / b,o,30",
    },
    hotel: {
        "hotels": "hotel,owner,distance,capacity / Ours,chain,1,9 / Grand,competitor,2,99",
        "groups": "group,alpha,beta / G,1,2",
        "demand": "group,rooms / G,5",
        "prices": "hotel,price / Grand,80",
    },
}


@pytest.fixture
def load(tmp_path):
    """Loads a model's small tables, with some replaced. " / " separates rows."""

    def loaded(model=ptc, **tables):
        for name, text in (TABLES[model] | tables).items():
            (tmp_path / f"{name}.csv").write_bytes(text.replace(" / ", "\r\n").encode())
        return model.load(tmp_path)

    return loaded


def said(model):
    return "\n".join(model.notes)


@pytest.mark.parametrize(
    ("events", "earns", "note"),
    [
        (
            f"{HEAD},Visitors ('000) / Castle,sight,10,50000,40 / Inn,meal,20,50000,45",
            1.2e6,
            "1,000",
        ),
        (
            f'{HEAD},notes / Castle,sight,10,100,closed Mondays / Abbey,sight,12,50," / '
            'Mill,sight,30,80," / Inn,meal,20,500,',
            8600,
            "left out: the column 'notes'",
        ),
        (
            f'{HEAD} / Castle,sight,10,50 / Abbey,",10,25 / Mill,",",25 / Inn,meal,20,500',
            3000,
            "ditto",
        ),
        (f'{HEAD} / Castle,sight,10,50 / Abbey,",10," / Inn,meal,20,500', 3000, "ditto"),
        (f"{HEAD} / Castle,sight,10,50 / Abbey,ditto,〃,50 / Inn,meal,20,500", 3000, "ditto"),
        (
            f'{HEAD},notes / Castle,sight,10,100,"open, / late," / Inn,meal,20,100," / x"',
            3000,
            "notes",
        ),
        (f"{HEAD} / Castle,sight,10,100, / Inn,meal,20,100", 3000, ""),
        (f"{HEAD},demand / Castle,sight,10,100,100, / Inn,meal,20,100,100", 3000, ""),
        (f"{HEAD} / Castle,sight,10,100,, / Inn,meal,20,100,,", 3000, ""),
        (f"{HEAD} / {PAIR} / Total,,30,200", 3000, "row 4 'Total, 30, 200' (totals)"),
        (f"{HEAD} / {PAIR} / TOTAL,sight,30,200", 3000, "(totals)"),
        (f"{HEAD} / {PAIR} / ,,30,200", 3000, "(totals)"),
        (f"{HEAD} / {PAIR} / ,Total,,200", 3000, "(totals)"),
        (f"{HEAD} / {PAIR} / Sum:,,,200 / Average,,15,100", 3000, "row 5 'Average"),
        (f"{HEAD} / Total,,30,200 / {PAIR}", 3000, "row 2 'Total"),
        (
            f"{HEAD} / Castle,sight,10,100 / Sights total,,,100 / Inn,meal,20,100 / "
            "Subtotal,,,100 / Grand total,,,200 /  / Source: our own count",
            3000,
            "row 8 'Source: our own count' (a remark)",
        ),
        (f"{HEAD} / {PAIR} /  / Prices as of May", 3000, "(a remark)"),
        (f"{HEAD} / ,,EUR,persons / {PAIR}", 3000, "row 2 'EUR, persons' (units)"),
        (f"{HEAD} / (name),(text),[€],[Plätze] / {PAIR}", 3000, "(units)"),
        (f"{HEAD} / ,,-,- / {PAIR}", 3000, "(units)"),
        (f"```csv / {HEAD} / {PAIR} / ```", 3000, ""),
        (f"{HEAD} ('000) / ,,,thousands / {PAIR}", 3e6, "multiplied by 1,000,"),
        (f"{HEAD},Thousands of visitors / {PAIR},0.05", 1500, "multiplied by 1,000,"),
        (f"{HEAD} / {PAIR} / Total,,30,200 / Prices include VAT", 3000, "(a remark)"),
        (f"{HEAD} / Castle,sight,15,100 / Total,meal,15,100", 3000, ""),
        (f"{HEAD} / Unit,-,€,'000 / {PAIR}", 3e6, "multiplied by 1,000"),
        (f"event,type,value,Places, / ,,,capacity,demand / {PAIR},50", 1500, ""),
        (f"Figures in thousands / {HEAD} / {PAIR}", 3000, "its scale is NOT applied"),
        (f"{HEAD} / Castle,sight,10,100 / {HEAD} / Inn,meal,20,100", 3000, "the header again"),
        (f"{HEAD},, / {PAIR},,ask Jo / ,,,,,by May", 3000, "F (no header); row 4 'by May'"),
        (f"{HEAD} (per week) / {PAIR}", 3000, "whatever 'per week' means"),
        (f"{HEAD},value (child) / {PAIR},5", 3000, "the column 'value (child)'"),
        (
            "event,type,Price min,Price,Seats,Event no / C,sight,1,10,100,1 / I,meal,1,20,100,2",
            3000,
            "'Price min', 'Event no'",
        ),
        (f"{HEAD}, / Castle,sight,10,100,200 / Inn,meal,20,100,300", 3000, "E (no header)"),
        (f"{HEAD},Attendance / {PAIR},50", 1500, ""),
        (f"{HEAD},Attendance / {PAIR},high", 3000, "the column 'Attendance'"),
        (f"{HEAD},Expected no. of visitors / {PAIR},50", 1500, "taken for 'demand'"),
        (f"{HEAD},demand / {PAIR},n/a", 3000, "'n/a' was read as an empty cell"),
        (f"{HEAD},demand / Castle,sight,10,unlimited,50 / Inn,meal,20,100,no limit", 1500, ""),
        (f"{HEAD} / Castle,sight,Free entry,1.5k / Inn,meal,€20 pp,2000 seats", 30_000, ""),
        (f"{HEAD} / Castle,sight,€10,100 / Inn,meal,20 EUR,100", 3000, ""),
        (f"{HEAD} / {PAIR} / Bunks,hostel,1,1 / Zoo,night,1,1", 3000, "'hostel', 'night'"),
    ],
)
def test_events(load, events, earns, note):
    plan = ptc.solve(load(events=events))
    assert plan.revenue == earns
    assert note in said(plan) and bool(plan.notes) == bool(note)


@pytest.mark.parametrize(
    ("events", "row", "words"),
    [
        (f"{HEAD},notes / Castle,sight,10,1,200, / Inn,meal,20,900,", 2, "'1,200' is one number"),
        (f"{HEAD},demand / Castle,sight,10,1,200, / Inn,meal,20,900,800", 2, "a cell too many"),
        (f"{HEAD},demand / Inn,meal,20,90, / Castle,sight,10,1,200,", 3, "a cell too many"),
        (f"{HEAD},notes / Castle,sight,10,1,200 / Inn,meal,20,900", 2, "a cell too many"),
        (f"{HEAD}, / Castle,sight,10,1,200 / Inn,meal,20,900,", 2, "a cell too many"),
        (f"{HEAD},notes / Castle,sight,10,50,90, / Inn,meal,20,900,", 2, "a cell too many"),
        (f"{HEAD},town / Castle,sight,1,200,90, / Inn,meal,900,90,Ayr", 2, "a cell too many"),
        (f'{HEAD},notes / Abbey,sight,12,50,"shut / Mill,sight,3,8,12" / Inn,meal,2,5,', 2, "Mill"),
        (f"{HEAD},notes / {PAIR},a / Inn,meal,20,100,b", 4, "duplicate of row 3"),
        (f"{HEAD},town / {PAIR},Ayr / Inn,meal,20,100,Ayr", 4, "duplicate of row 3"),
        (f"{HEAD} / {PAIR} / Pub,mael,1,1", 4, "Did you mean 'meal'"),
        (f"{HEAD} / {PAIR} / Pub,sights,1,1", 4, "Did you mean 'sight'"),
        (f"{HEAD} / {PAIR} / Pub,meal,1,unlimited", 4, "neither the capacity nor a demand"),
        (f"{HEAD} (min),capacity (max) / {PAIR},5", 1, "could each be the capacity"),
        (f"{HEAD},notes / Castle,sight,10,1,200 / Inn,meal,20,1,900", 2, "a cell too many"),
        (f"{HEAD},town / Castle,sight,10,1,200 / Inn,meal,20,900,Ayr", 2, "a cell too many"),
        (f"{HEAD} (%) / {PAIR}", 1, "percentages"),
        (f"{HEAD} / Castle,sight,ask,ask / Inn,meal,20,100", 2, "'ask' is not a number"),
    ],
)
def test_events_that_need_mending(load, events, row, words):
    with pytest.raises(ptc.InputError) as caught:
        load(events=events)
    assert caught.value.problems[0].row == row and words in str(caught.value.problems[0])


THOUSANDS = (
    "('000)|(’000)|'000|(000s)|000's|[k]|(K)|k|(thousands)|in thousands|(in 1,000)|(in 1.000)"
)
THOUSANDS += (
    "|x1000|(× 1 000)|(1000s)|(10³)|(10^3)|(1e3)|(Tsd.)|(thousand persons)|/1000|(k€)|(TEUR)"
)
THOUSANDS += "|($000)|£'000|(EUR thousands)|\n(in '000)"
MILLIONS = "(m)|(M)|(mn)|(mio.)|millions|(in millions)|(€m)|($MM)|(MEUR)|('000,000)|(10^6)"


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        *((unit, 1e3) for unit in THOUSANDS.split("|")),
        *((unit, 1e6) for unit in MILLIONS.split("|")),
        *((unit, 1) for unit in ["(€)", "in EUR", "(persons)", "(per person)", "*", ":"]),
        ("(bn)", 1e9),
        ("(lakhs)", 1e5),
    ],
)
def test_a_scale_in_a_header(unit, scale):
    events = {"event": ["a"], "type": "t", f"Price {unit}": 1.15, f"seats_{unit}": "2"}
    region = ptc.Instance(pd.DataFrame(events), pd.DataFrame({"package": ["p"], "t": 1}))
    assert (region.values[0], region.available[0]) == (pytest.approx(1.15 * scale), 2 * scale)
    assert (
        said(region).count(f"multiplied by {scale:,.0f},") == len(region.notes) == 2 * (scale > 1)
    )


def test_a_scale_holds_under_a_header_that_columns_names(load, tmp_path):
    load(events=f"{HEAD},Besucher (Tsd.) / Castle,sight,10,9000,1.15 / Inn,meal,20,9000,2")
    for name in ("Besucher (Tsd.)", "Besucher"):
        assert ptc.load(tmp_path, columns={name: "demand"}).available.tolist() == [1150, 2000]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Discount rate", "10%"),
        ("discount_pct", "10"),
        ("% discount", "10"),
        ("% off", "10"),
        ("DiscountRate", "0.1"),
        ("Package discount", "10% off"),
    ],
)
def test_a_discount(load, header, cell):
    region = load(packages=f"package,sight (count),meal,{header} / day,1,1,{cell}")
    assert ptc.solve(region).revenue == pytest.approx(2700)


def test_a_discount_in_money_is_no_share(load):
    with pytest.raises(ptc.InputError, match="money"):
        load(packages="package,sight,meal,discount (€) / day,1,1,0.5")


def test_packages_with_names_like_totals(load):
    rows = "package,sight,meal,discount / a,1,0,0.1 / b,0,1,0.1 / All inclusive,1,1,"
    assert load(packages=rows).package_names == ["a", "b", "All inclusive"]
    assert load(packages=f"{rows} / Total,2,2,").package_names == ["a", "b", "All inclusive"]


def test_a_total_that_is_out_of_date_is_no_break(load):
    book = load(broadcast, breaks="break,seconds / early,60 / late,90 / Total,120")
    assert list(book.breaks) == ["early", "late"] and "(totals)" in said(book)


def test_a_constant_wins_over_a_guess(load, tmp_path):
    load(events=f"{HEAD},Guests / {PAIR},7")
    region = ptc.load(tmp_path, constants={"demand": 9})
    assert region.available.tolist() == [9, 9] and "the column 'Guests'" in said(region)


def test_a_scenario_called_average_and_a_discount_code(load):
    region = load(
        packages="package,sight,meal,Discount code / day,1,1,MAY10",
        scenarios="scenario,probability,factor / low,0.25,0.5 / high,0.25,0.5 / Average,0.5,1",
    )
    assert (len(region.scenarios), region.discounts) == (3, [0])
    assert "left out: the column 'Discount code'" in said(region)


def test_equal_names_are_told_apart(load):
    rows = "Town Museum,sight,10,40,1,Ayr / Town Museum,sight,10,60,2,Ely / Inn,meal,20,100,3,Ely"
    region = load(events=f"{HEAD},id,town / {rows}")
    assert region.event_names == ["Town Museum (Ayr)", "Town Museum (Ely)", "Inn"]
    assert "told apart by 'town'" in said(region) and "left out: the column 'id'." in said(region)


def test_a_dataframes_labels_count():
    tiny = ptc.load("tiny")
    events, packages = tiny.events, tiny.packages.set_index("package").rename_axis(None)
    in_two_rows = events.set_axis(pd.MultiIndex.from_product([["2027"], events.columns]), axis=1)
    for frame in (
        events.set_index("event").rename_axis(None),
        events.set_index(["type", "event"]),
        events.set_index("event", drop=False),
        events.set_axis(range(10, 16)),
        events.convert_dtypes().astype({"type": "category"}),
        in_two_rows,
    ):
        assert ptc.Instance(frame, packages) == tiny
    assert "(no header)" in said(ptc.Instance(events.set_axis(list("abcdef")), packages))


def test_other_files_are_named_and_all_that_are_read_are_safe(load, tmp_path, monkeypatch):
    region = load(scenaros="scenario,probability,demand_factor / a,1,2", todo="x")
    assert "left out: scenaros.csv, todo.csv." in said(region) and "to 'scenarios'" in said(region)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    own = books.write(tmp_path / "own.xlsx", packages=[["package", "meal"], ["p", 1]], Old=[[1]])
    region = ptc.load("~/events.csv", packages="~/own.xlsx")
    assert (
        region.package_names == ["p"] and "packages.csv" in said(region) and "'Old'" in said(region)
    )
    (tmp_path / "gap.txt").write_text("1 2\n3 4\n1 1\n2", encoding="utf-8")
    assert len(classics.read_assignment("~/gap.txt")) == 1
    for path in (own, tmp_path / "events.csv", tmp_path / "gap.txt"):
        with pytest.raises(ptc.InputError, match="input"):
            write_files({path: b""})


@pytest.mark.parametrize("header", ["preference weight", "Weights", "Attraction", "MNL_weight"])
def test_the_weights_of_a_logit(load, header):
    market = load(choice, preferences=f'segment,product,{header} / S,P0,1 / ",P1,2')
    assert choice.solve(market).revenue == pytest.approx(5500)


def test_a_choice_model_is_not_changed_in_silence(load):
    with pytest.raises(ptc.InputError, match="'Gewicht': the segments have no-purchase weights"):
        load(choice, preferences="segment,product,Gewicht / S,P0,1 / S,P1,2")
    ranked = load(choice, preferences="segment,product,rank / S,P0,2 / S,P1,1")
    assert ranked.tables["preferences"]["product"].tolist() == ["P1", "P0"]
    assert "left out: the column 'no_purchase'" in said(choice.solve(ranked))
    both = load(
        choice,
        segments="segment,customers,rate,no_purchase / S,9,0.1,1",
        settings="horizon / 90 / 5",
    )
    assert "the column 'rate'" in said(both) and "row 3 '5' (only one row counts)" in said(both)


@pytest.mark.parametrize("text", ["Draft /  / Periods / 400", "setting,value / horizon,400"])
def test_settings_under_a_title_or_listed_downwards(load, text):
    assert load(choice, settings=text).horizon == 400
    market = load(hotel, settings="Qualities,3 / Discount factor,90% / tax,0.2")
    assert (market.qualities, market.discount_factor) == (3, 0.9) and "'tax'" in said(market)


def test_a_whole_name_wins_over_a_separator(load):
    legs = "leg,capacity / Economy+,10 / Economy,5 / A|B,114.99999999999999 / C + D,7.5"
    routes = ["Economy+", "Economy+ + Economy", "Economy+A|B", "economy+ | A|B + C + D"]
    products = "product,fare,legs,demand / " + " / ".join(f"{r},1,{r},1" for r in routes)
    network = load(revenue, legs=legs, products=products)
    assert network.consumption.T.tolist() == [
        [1, 0, 0, 0],
        [1, 1, 0, 0],
        [0, 1, 1, 0],
        [1, 0, 0, 0],
    ]
    assert network.capacity.tolist() == [10, 5, 115, 7]
    assert "rounded down to whole seats for 'C + D'." in said(network)
    with pytest.raises(ptc.InputError, match=r"no leg 'Premium\+'"):
        load(revenue, products="product,fare,legs,demand / P,1,Premium+,1")


@given(st.lists(st.text("ab+|", min_size=1, max_size=4), min_size=1, max_size=5), st.data())
def test_any_names_can_be_listed(names, data):
    chosen = data.draw(st.lists(st.sampled_from(names), min_size=1, max_size=4))
    parts = Lookup(names, {}).parts(" + ".join(chosen), "+|")
    assert [name for _, name in parts] == chosen


def test_an_order_book_as_a_planner_types_it(load):
    book = load(
        broadcast,
        breaks="Slot,Length (min),Min length / News|Sport,1.5,0:20 / "
        '"Film, part 1",2,- / late,30 s,',
        orders="order,revenue / o,Free",
        spots="spot,order,duration,Allowed breaks,clashes / "
        'a,o,0:30,"News|Sport | Film, part 1","cars, beer" / b,o,00:01:00,any,cars / '
        "c,o,15,late;News|Sport;,none / d,o,15,late,none / e,o,15,late,c",
    )
    assert (list(book.longest), list(book.shortest)) == ([90, 120, 30], [20, 0, 0])
    assert list(book.seconds) == [30, 60, 15, 15, 15]
    assert [list(own) for own in book.allowed] == [[0, 1], [0, 1, 2], [0, 2], [2], [2]]
    assert sorted(map(list, book.conflicts)) == [[0], [0, 1], [2, 4]]


def test_a_date_that_could_be_two_breaks_is_refused(load):
    with pytest.raises(ptc.InputError, match="could be '2027-01-03' or '2027-03-01'"):
        load(
            broadcast,
            breaks="break,seconds / 2027-01-03,60 / 2027-03-01,60",
            spots="spot,order,seconds,breaks / a,o,30,01/03/2027",
        )


def test_a_hotel_market_with_dates_and_metres(load):
    market = load(
        hotel,
        hotels=TABLES[hotel]["hotels"].replace("distance", "Distance (m)"),
        demand="group,rooms,Arrival date,LOS / G,5,2027-02-28,2 / G,3,2027-03-02,1",
    )
    assert market.distance.tolist() == [1, 2]
    assert market.first.demand[:, 0].tolist() == [[0, 5], [0, 0], [3, 0]]
    assert "2027-02-28 is day 1" in said(market)


def _values(model):
    if isinstance(model, revenue.Network):
        return [model.capacity.tolist(), model.fares.tolist(), model.consumption.tolist()]
    return {name: table.to_dict() for name, table in model.tables.items()}


@pytest.mark.parametrize("suffix", [".csv", *books.SUFFIXES])
@pytest.mark.parametrize("model", TABLES, ids=lambda model: model.__name__)
def test_every_model_reads_untidy_tables_and_says_what_it_left_out(load, tmp_path, model, suffix):
    clean, untidy = load(model), {"Read me": [["hello"]]}
    assert clean.notes == ()
    for name, text in TABLES[model].items():
        head, *body = (row.split(",") for row in text.split(" / "))
        sums = [sum(map(int, c)) if c[0].isdigit() else "" for c in zip(*body, strict=True)]
        units = ["" if total == "" else "units" for total in sums]
        rows = [["Draft"], [], [*map(str.upper, head), "Contact"], units]
        untidy[name.title()] = [*rows, *([*row, "Jo"] for row in body), ["Total", *sums[1:]]]
    (target := tmp_path / "untidy").mkdir()
    for name, rows in untidy.items() if suffix == ".csv" else ():
        text = "\n".join(";".join(map(str, row)) for row in rows)
        (target / f"{name}.csv").write_text(text, encoding="utf-8")
    loaded = model.load(
        target if suffix == ".csv" else books.write(target / f"a{suffix}", **untidy)
    )
    assert _values(loaded) == _values(clean)
    assert len(loaded.notes) == len(untidy) and "Read me" in loaded.notes[-1]
    for note in loaded.notes[:-1]:
        assert all(words in note for words in ("'Contact'", "'Draft'", "(units)", "(totals)"))
    assert all(path.is_absolute() and path.is_file() for path in loaded.inputs) and loaded.inputs
    if model is not revenue:
        assert set(loaded.notes) <= set(model.solve(loaded).notes)


@pytest.mark.parametrize(
    ("model", "name", "listed"),
    [(choice, "mnl_three_city", "legs"), (hotel, "two-nights", "groups"), (broadcast, "toy", None)],
)
def test_unused_keys_of_a_json_file_are_named(tmp_path, model, name, listed):
    source = bundled.locate(name, model.__name__.split(".")[-1])
    content = json.loads(source.read_text(encoding="utf-8")) | {"taxes": 0.2, "comment": "mine"}
    for item in content.get(listed, ()):
        item["colour"] = "red"
    content = {key.upper().replace("_", " "): value for key, value in content.items()}
    (path := tmp_path / "mine.json").write_text(json.dumps(content), encoding="utf-8")
    with pytest.warns(ptc.InputWarning, match="mine.json: left out: 'TAXES'"):
        loaded = model.load(path)
    assert _values(loaded) == _values(model.load(name)) and loaded.inputs == (path.resolve(),)
    assert said(model.solve(loaded)).count("[].colour") == bool(listed)


@pytest.mark.slow
@pytest.mark.parametrize("model", TABLES, ids=lambda model: model.__name__)
def test_what_is_bundled_or_saved_has_no_notes(model, tmp_path):
    kind = "tours" if model is ptc else model.__name__.split(".")[-1]
    for name, path in list(bundled.examples(kind).items())[-8:]:
        loaded = model.load(name)
        assert len(loaded.notes) == (Path(path).is_file() and b'"caution"' in path.read_bytes())
    for target in [tmp_path / "a", tmp_path / "a.xlsx"] if model is not revenue else ():
        ptc.save(loaded, target)
        assert model.load(target).notes == ()


@pytest.mark.parametrize("text", ["2 3\n{}", "2\n3 {}", "1\n2 3\n{}", "1 2 3 {}"])
def test_one_assignment_with_or_without_a_count(tmp_path, text):
    (tmp_path / "gap").write_text(text.format("1 2 3 4 5 6\n1 1 1 2 2 2\n7 8"), encoding="utf-8")
    (model,) = classics.read_assignment(tmp_path / "gap")
    assert np.array_equal(model.capacity, [7, 8])


def test_the_published_assignments_of_one_instance(outside):
    for path in (outside / "gap_large").iterdir():
        (model,) = classics.read_assignment(path, "min")
        assert len(model.rows()) == int(path.stem[1:3]) + int(path.stem[3:])
