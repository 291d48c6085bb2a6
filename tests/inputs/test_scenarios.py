"""Scenarios and sweeps: each is the same edit made by hand."""

import copy

import openpyxl
import pytest
from conftest import ROOT
from kit import always, candidate, case, line, near, npv, plant, problems, solve, store

import epm
from epm.api.sources import open_study
from epm.examples import EXAMPLES

YEARS = (2030, 2035, 2040)


def base():
    return case(
        None,
        plant("Coal", 60, fuel="Coal", heat_rate=10, technology="Coal", retirement_year=2040),
        plant("Oil", 200, 150, zone="B", technology="Oil"),
        candidate("Gas 1", 50, 2, technology="Gas"),
        candidate("Gas 2", 80, 2, zone="B", technology="Gas", start_year=2035),
        candidate("Sun", None, zone="B", technology="Sun", profile="Sun", annuity=150_000),
        time=[{"season": name, "day": "D", "step": "1", "weight": 4380} for name in ("Wet", "Dry")],
        years=YEARS,
        zones=[{"zone": "A", "country": "North"}, {"zone": "B", "country": "South"}],
        technologies=[
            {"technology": "Gas", "fuel": "Gas", "heat_rate": 7, "capex": 9e5, "life": 20},
            *({"technology": name} for name in ("Coal", "Oil", "Sun", "Battery")),
        ],
        fuels=[{"fuel": "Coal", "price": 3, "co2": 0.1}, {"fuel": "Gas", "price": 8, "co2": 0.05}],
        fuel_prices=[{"fuel": "Gas", "country": "South", 2030: 6, 2040: 10}],
        carbon_price=[always(10)],
        profiles={"Sun": [0.1, 0.3]},
        storage=[store("Cells", 20, None, status="candidate", technology="Battery", annuity=1e4, energy_annuity=10)],
        lines=[line(20), line(60, "New", status="candidate", annuity=2e4)],
        availability=[{"plant": "Coal", "Wet": 0.9, "Dry": 0.8}],
        co2_caps=[{2035: 4e5}],
        **{
            "Demand": [
                {"zone": z, "year": y, "peak": mw * by}
                for z, mw in (("A", 50), ("B", 70))
                for y, by in ((2030, 1), (2040, 2))
            ]
        },
        **{"#Low": [{"zone": "A", "peak": 10}]},
    )


def edit(sheet, at, **cells):
    return lambda tables: tables[sheet][at].update(cells)


def put(sheet, rows):
    return lambda tables: tables.update({sheet: rows})


def peaks(a, b):
    return put(
        "Demand",
        [
            {"zone": z, "year": y, "peak": mw}
            for z, mws in (("A", a), ("B", b))
            for y, mw in zip(YEARS, mws, strict=True)
        ],
    )


def scenario(change, value=None, **cells):
    return {"scenario": "S", "change": change, "value": value} | cells


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "by_hand"),
    [
        ([scenario("set", 6, sheet="Fuels", column="Price", fuel="coal")], [edit("fuels", 0, price=6)]),
        ([scenario("set", "5%", sheet="Settings", column="Discount rate")], [edit("settings", 0, value=0.05)]),
        ([scenario("set", "blank", column="Retirement year", name="Coal")], [edit("plants", 0, retirement_year=None)]),
        ([scenario("add", 5, column="Retirement year", name="Coal")], [edit("plants", 0, retirement_year=2045)]),
        ([scenario("set", "coal", column="Fuel", name="Gas 1")], [edit("plants", 2, fuel="Coal")]),
        ([scenario("scale", 2, column="Capex [$/MW]", fuel="Gas", country="South")], [edit("plants", 3, capex=18e5)]),
        (
            [scenario("scale", "50%", column="Capacity", name="AB; new")],
            [edit("lines", 0, capacity=10), edit("lines", 1, capacity=30)],
        ),
        (
            [scenario("scale", 2, sheet="Fuel prices", to_year=2035)],
            [put("fuel_prices", [{"fuel": "Gas", "country": "South", 2030: 12, 2035: 16, 2040: 10}])],
        ),
        ([scenario("add", 40, sheet="Carbon price", from_year=2035)], [put("carbon_price", [{2030: 10, 2035: 50}])]),
        ([scenario("scale", 0.5, sheet="CO2 caps", from_year=2040)], [put("co2_caps", [{2035: 4e5, 2040: 2e5}])]),
        ([scenario("scale", 2, sheet="Demand", zone="B", from_year=2035)], [peaks((50, 75, 100), (70, 210, 280))]),
        (
            [scenario("scale", 0.5, sheet="Availability", column="Dry", technology="Coal")],
            [edit("availability", 0, Dry=0.4)],
        ),
        (
            [scenario("scale", 2, sheet="Profiles", name="Sun")],
            [edit("profiles", 0, Sun=0.2), edit("profiles", 1, Sun=0.6)],
        ),
        ([scenario("delay", 5, name="Gas*")], [edit("plants", 2, start_year=2035), edit("plants", 3, start_year=2040)]),
        ([scenario("exclude", technology="Gas", zone="B")], [edit("plants", 3, status="excluded")]),
        ([scenario("exclude", sheet="Lines", status="candidate")], [edit("lines", 1, status="excluded")]),
        ([scenario("exclude", sheet="CO2 caps")], [put("co2_caps", [])]),
        (
            [scenario("force", 500, name="Sun", from_year=2035)],
            [edit("plants", 4, status="committed", capacity=500, start_year=2035)],
        ),
        ([scenario("force", name="Cells")], [edit("storage", 0, status="committed", energy_status="candidate")]),
        (
            [
                scenario("scale", 9, sheet="Demand"),
                scenario("swap", "Low", sheet="Demand"),
                scenario("scale", 3, sheet="Demand"),
            ],
            [put("Demand", [{"zone": "A", "peak": 30}])],
        ),
        (
            [
                scenario("add", 1, sheet="Fuels", column="Price", builds_on="First"),
                scenario("scale", 2, sheet="Fuels", column="Price") | {"scenario": "First"},
            ],
            [edit("fuels", 0, price=7), edit("fuels", 1, price=17)],
        ),
    ],
)
def test_a_scenario_is_the_same_edit_made_by_hand(rows, by_hand, unchanged):
    edited = base()
    for change in by_hand:
        change(edited)
    assert npv(epm.read(base() | {"Scenarios": rows}, scenario="s")) == near(npv(edited)) != unchanged


@pytest.fixture(scope="module")
def unchanged():
    return npv(base())


@pytest.mark.slow
def test_the_scenarios_of_three_countries_are_what_their_names_say():
    def by_hand(sheet, is_changed, **changes):
        tables = copy.deepcopy(EXAMPLES["three_countries"].tables())
        for row in filter(is_changed, tables[sheet]):
            row |= changes
        return epm.read(tables).fingerprint

    study = open_study(ROOT / "cases" / "three_countries.xlsx", with_scenarios=True)
    assert len([each for each in study.variations.values() if not each.sweep]) > 6
    assert problems(study.path) == problems(study.path, "warning") == []
    study = open_study(EXAMPLES["three_countries"].tables(), with_scenarios=True)
    for name, fingerprint in (
        ("No new lines", by_hand("Lines", lambda row: row["Status"] == "candidate", Status="excluded")),
        ("Dear gas", by_hand("Fuel prices", bool, **{"2026": 11.25, "2045": 14.25})),
        ("Less wind: Plains wind MW 750", by_hand("Plants", lambda row: row["Plant"] == "Plains wind", Capacity=750)),
    ):
        assert study.tables(study.one(name).changes).fingerprint() == fingerprint


@pytest.mark.slow
def test_a_swap_from_a_file_and_from_a_sheet_of_the_workbook(island):
    book = openpyxl.load_workbook(island)
    columns = {header.value: header.column for header in book["Scenarios"][1]}
    for number, (name, value) in enumerate((("File", "low.csv"), ("Sheet", "# Low")), start=2):
        for header, text in {"Scenario": name, "Change": "swap", "Sheet": "Demand", "Value": value}.items():
            book["Scenarios"].cell(number, columns[header], text)
    zone = book["Zones"]["A2"].value
    page = book.create_sheet("#Low")
    for row in (["Zone", "Peak"], [zone, 12]):
        page.append(row)
    book.save(island)
    island.with_name("low.csv").write_text(f"Zone;Peak\n{zone};12,0\n")
    assert [epm.read(island, scenario=name).demand[zone].max() for name in ("File", "Sheet")] == near([12, 12])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            scenario("exclude", name="Gas 1; Gaz 2"),
            "D2: In S: The change matches nothing with the name 'Gaz 2' on Plants, Storage, Converters, Lines, "
            "Import contracts. The nearest is 'Gas 2'.",
        ),
        (scenario("exclude", name="Coal", zone="B"), "matches nothing"),
        (scenario("delay", 1, name="Coal"), "matches nothing"),
        (scenario("delay", 1, name="Gas 1; Coal"), "matches nothing for Coal"),
        (scenario("force", name="Gas 1; Coal"), "matches nothing for Coal"),
        (scenario("scale", 2, column="Heat rate", name="Coal; Oil"), "matches nothing for Oil"),
        (scenario("scale", "+10%", sheet="Demand"), "Scale it by 1.1"),
        (scenario("force", name="Gas 1", from_year=2060), "would be in service in no model year"),
        (scenario("exclude", sheet="Files"), "can only be swapped"),
        (scenario("scale", 2, sheet="Fuel limits"), "matches nothing"),
        (scenario("scale", 2, column="Build limit"), "matches nothing"),
        (scenario("scale", 2, sheet="Feuls", column="Price"), "Did you mean 'Fuels'?"),
        (scenario("scale", 2, sheet="Fuels", column="Prize"), "Did you mean 'Price'?"),
        (scenario("scale", 2, column="Capx"), "Did you mean 'Capex'?"),
        (scenario("scale", 2, sheet="Fuels"), "Column is blank"),
        (scenario("scale", None, sheet="Demand"), "needs a Value"),
        (scenario("scale", 2, column="Life", from_year=2035), "has no values by year"),
        (scenario("scale", 2, sheet="Demand", from_year=2050), "No model year"),
        (scenario("scale", -1, sheet="Demand"), "This change gives a value that is out of range"),
        (scenario("add", "10%", sheet="Fuels", column="Price"), "scale it by 1.1"),
        (scenario("set", 6, sheet="Settings", column="Discount rate"), "means 600 %"),
        (scenario("set", "Wood", column="Fuel", name="Coal"), "There is no fuel 'Wood'"),
        (scenario("set", "X", sheet="Plants", column="Plant"), "cannot be changed"),
        (scenario("set", "blank", column="Capacity", name="Coal"), "In S: Coal is existing, but has no capacity"),
        (scenario("set", 900, column="Capex [$/kWh]", name="Gas 1"), "Give the values in $/MW"),
        (scenario("force", name="Sun"), "has no Capacity"),
        (scenario("exclude"), "exclude would apply to every asset"),
        (scenario("swap", "Lo", sheet="Demand"), "Did you mean '#Low'?"),
        (scenario(None, 2, sheet="Demand"), "Change is blank"),
        (scenario("exclude", name="Coal", builds_on="S"), "builds on itself"),
        (scenario("exclude", name="Coal", builds_on="T"), "no scenario 'T'"),
        (scenario("exclude", name="Coal") | {"scenario": "base"}, "the case as it is"),
    ],
)
def test_an_input_mistake_in_a_scenario_is_reported_and_spoils_no_plain_solve(row, words):
    tables = base() | {"Scenarios": [row]}
    (problem,) = problems(tables)
    assert words in problem
    assert epm.read(tables).fingerprint == epm.read(base()).fingerprint


def sweep(label, values, **cells):
    return {
        "sweep": "W",
        "label": label,
        "change": "set",
        "sheet": "Fuels",
        "column": "Price",
        "values": values,
    } | cells


def points(*rows):
    return list(open_study(base() | {"Sweeps": list(rows)}, with_scenarios=True).variations)[1:]


def test_the_points_of_a_sweep():
    assert points(sweep("x", "0.3 to 0 by 0.1")) == [f"W: x {value}" for value in (0.3, 0.2, 0.1, 0)]
    assert points(sweep("x", "1; 2"), sweep("y", "3, 4")) == [f"W: x {x}, y {y}" for x in (1, 2) for y in (3, 4)]
    assert points(sweep("x", "1; 2", kind="one at a time"), sweep("y", 3)) == ["W: x 1", "W: x 2", "W: y 3"]
    together = base() | {"Sweeps": [sweep("x", "1; 2", fuel="Coal"), sweep("x", "5; 6", fuel="Gas")]}
    assert [epm.read(together, scenario="W: x 2").fuel_price["A", fuel][0, 0] for fuel in ("Coal", "Gas")] == [2, 6]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([sweep("x", "1; 2"), sweep("x", "1")], "more or fewer values"),
        ([sweep("x", "1; 1")], "is there twice"),
        ([sweep("x", "0 to 1e9 by 1")], "too many points"),
        ([sweep(label, "0 to 99 by 1") for label in "xy"], "10,000 points"),
        ([sweep("x", "1; lots")], "'lots' is not a number"),
        ([sweep("x", "1 to 2")], "has no step"),
        ([sweep("x", "1 to 2 by 0")], "a step of 0"),
    ],
)
def test_an_input_mistake_in_a_sweep(rows, words):
    assert words in problems(base() | {"Sweeps": rows})[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheet", "rows", "words"),
    [
        ("Sweeps", [sweep("x", "45 to 0 by 20")], "end at 5, short of 0"),
        ("Sweeps", [sweep("x", "1,5")], "taken as one value"),
        (
            "Scenarios",
            [scenario("exclude", name="Sun") | {"scenario": name} for name in "Ss"],
            "read as the same name as 'S'",
        ),
        ("Scenarios", [scenario("force", 70, name="Gas 1")], "above its Capacity of 50"),
    ],
)
def test_a_doubtful_scenario_draws_a_warning(sheet, rows, words):
    assert [problem.level for problem in epm.check(base() | {sheet: rows}) if words in str(problem)] == ["warning"]


def test_a_later_swap_hides_no_mistake():
    rows = [scenario("exclude", name="Cole"), scenario("swap", "empty", sheet="Storage")]
    assert "The nearest is 'Coal'" in problems(base() | {"Scenarios": rows})[0]


def test_a_swap_keeps_the_currency():
    tables = base() | {"Scenarios": [scenario("swap", "Other", sheet="Settings")]}
    rows = [*tables["settings"], {"setting": "currency", "value": "EUR"}]
    assert "cannot change the currency" in problems(tables | {"#Other": rows})[0]


def test_a_percentage_that_excel_keeps_as_a_number_is_not_added_in_silence():
    reported = epm.check(base() | {"Scenarios": [scenario("add", 0.1, column="Capex")]})
    assert ["scale it by 1.1" in str(problem) for problem in reported if problem.sheet == "Scenarios"] == [True]


def test_a_scenario_has_its_name_in_its_results():
    assert solve(epm.read(base() | {"Scenarios": [scenario("exclude", name="Sun")]}, scenario="S")).name == "Study: S"
