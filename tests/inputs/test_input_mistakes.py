"""Input mistakes that would give a wrong plan draw warnings, and are marked in a copy of the workbook."""

import openpyxl
import pytest
from command_line import run
from editing import set_cells
from kit import always, candidate, case, day, line, plant, problems
from savers import island_sheets, save_csv

import epm

GAS, NEW = plant("Gas", 10, 1), candidate("New", 10, 1, annuity=5)


@pytest.mark.parametrize(
    ("tables", "reported"),
    [
        (case(1, NEW | {"capacity": 0}), "plants!D2: New is a candidate that can never be built. Its Capacity is 0."),
        (case(1, NEW | {"build_limit": 0}), "plants!G2: New is a candidate that can never be built. Its Build limit"),
        (
            case(1, NEW | {"start_year": 2300}),
            "plants!G2: New is a candidate that can never be built. It starts after 2030",
        ),
        (case(1, NEW | {"profile": "P"}, profiles={"P": 0}), "plants!G2: New is a candidate that can make nothing"),
        (case({"A": 1, "B": 1}, GAS), "zones!A3: B has demand but no supply in 2030"),
        (
            case({"A": 1, "B": 1}, GAS, lines=[line(5, start_year=2031)], years=(2030, 2031)),
            "B has demand but no supply in 2030:",
        ),
        (case(1, NEW | {"annuity": None, "capex": 900, "life": 20}), "If it is per kW, type 900000."),
        (
            case({"A": 1, "B": 0}, GAS, zones=[{"zone": "A", "country": "Kenya"}, {"zone": "B", "country": "Keny"}]),
            "zones!B3: 'Keny' and 'Kenya' are two countries",
        ),
        (case(1, NEW | {"annuity": 60}), "If it is per kW, type 60000."),
        (case(1, GAS | {"fixed_om": 25}), "If it is per kW, type 25000."),
        (
            case(None, GAS, time=day(2, 4380), profiles={"P": [1, 0]}, zones=[{"zone": "A", "demand_profile": "P"}])
            | {"demand": [{"zone": "A", "peak": 1000, "energy": 5}]},
            "demand!C2: A's peak and energy give a load factor of only 0.1%",
        ),
    ],
    ids=lambda value: value[-40:] if isinstance(value, str) else "",
)
def test_an_input_mistake_draws_a_warning(tables, reported):
    assert any(reported in warning for warning in problems(tables, "warning")), problems(tables, "warning")


def test_a_zone_that_lines_or_imports_reach_has_supply():
    trade = {
        "external_trade": [always(5, zone="D", external_zone="X", direction="import")],
        "external_prices": [{"X": 9}],
    }
    tables = case(dict.fromkeys("ABCD", 1), GAS, lines=[line(5), line(5, "BC", "CB")], **trade)
    assert problems(tables) == [] and not any("no supply" in warning for warning in problems(tables, "warning"))


def test_an_input_mistake_that_many_rows_share_is_reported_a_few_times():
    plants = (NEW | {"plant": f"P{number}", "capacity": 0} for number in range(50))
    *first, rest = [text for text in problems(case(1, GAS, *plants), "warning") if "never be built" in text]
    assert len(first) == 3 and rest.startswith("plants!D6: P3 is a candidate")
    assert "The same is true of P4, P5, P6, P7, P8, P9 and 40 more." in rest


def marks(path):
    pages = openpyxl.load_workbook(path).worksheets
    cells = (cell for page in pages for row in page.iter_rows() for cell in row)
    return {f"{c.parent.title}!{c.coordinate}": c for c in cells if c.comment and "(epm check)" in c.comment.text}


@pytest.mark.slow
def test_the_copy_has_the_cells_marked_and_the_original_is_left_alone(island):
    set_cells(island, "Plants", 2, zone="Iland")
    set_cells(island, "Plants", 6, capex=750)
    set_cells(island, "Plants", 1, build_limit="Buld limit")
    before, done = island.read_bytes(), run("check", island, "--annotate", cwd=island.parent)
    copy = island.with_stem("island_checked")
    assert (done.returncode, island.read_bytes() == before, copy.name in done.stdout) == (2, True, True)
    found = marks(copy)
    assert {place: cell.fill.fgColor.rgb for place, cell in found.items()} == {
        "Plants!AC1": "FFFFC7CE",
        "Plants!B2": "FFFFC7CE",
        "Plants!K6": "FFFFEB9C",
    }
    assert "Did you mean 'Island'" in found["Plants!B2"].comment.text
    assert "for each calendar year" in found["Plants!AC1"].comment.text
    listing = openpyxl.load_workbook(copy).worksheets[0]
    assert {listing.cell(row, 3).hyperlink.location for row in (5, 6, 7)} == {"'Plants'!" + p[7:] for p in found}
    assert problems(copy) == problems(island)

    set_cells(copy, "Plants", 2, zone="Island")
    epm.check(copy, annotate=(again := island.with_stem("again")))
    assert sorted(marks(again)) == ["Plants!AC1", "Plants!K6"]
    assert [name for name in openpyxl.load_workbook(again).sheetnames if name[0] == "#"] == ["#Problems"]
    with pytest.raises(epm.InputError, match="one of the files that are read"):
        epm.check(island, annotate=island)


def test_a_folder_is_marked_as_a_workbook_of_its_values(tmp_path):
    sheets = island_sheets()
    sheets["Plants"][1][:2] = "=1+1", "=Iland\x07"
    epm.check(save_csv(sheets, tmp_path / "case"), annotate=tmp_path / "marked.xlsx")
    marked = marks(tmp_path / "marked.xlsx").values()
    assert sorted((cell.coordinate, cell.data_type) for cell in marked) == [("A2", "s"), ("B2", "s")]


@pytest.mark.parametrize(
    ("tables", "level", "words"),
    [
        (
            case(None, plant("Gas", 9)) | {"demand": [{"zone": "A", "year": year, "peak": 5} for year in (2025, 2300)]},
            "warning",
            "demand!B3: A's peak is given for 2300",
        ),
        (case(5, plant("Gas", 9), plant("Coal", 9, retirement_year=2004)), "warning", "plants!F3: Coal retired over"),
        (case([5, -999], plant("Gas", 9)), "warning", "demand_by_step!D3: A's demand is negative"),
        (case(None, plant("Gas", 9)) | {"demand_by_step": [{"A (kW)": 5}]}, "error", "type 'A [kW]'"),
    ],
)
def test_mistakes_in_years_and_hourly_demand(tables, level, words):
    assert any(words in text for text in problems(tables, level))


def test_a_refused_profile_draws_no_warning_of_its_own():
    tables = case([5, 5], plant("Gas", 9), candidate("PV", 9, annuity=1, profile="P"), profiles={"P": [0, 50]})
    assert len(problems(tables)) == 1 and "PV" not in " ".join(problems(tables, "warning"))


def test_a_far_year_that_no_model_year_draws_on_is_no_mistake():
    demand = [{"zone": "A", "year": year, "peak": 5} for year in (2025, 2050, 2100)]
    assert "far from" not in " ".join(problems(case(None, plant("Gas", 9)) | {"demand": demand}, "warning"))


def test_a_blank_energy_beyond_those_given_and_a_demand_with_no_figures():
    tables = case(None, plant("Gas", 9), years=(2030, 2035))
    demand = [{"zone": "A", "year": 2030, "peak": 5, "energy": 0.005}, {"zone": "A", "year": 2035, "peak": 8}]
    assert "demand!D3: Energy is blank, so it stays at that of 2030" in " ".join(
        problems(tables | {"demand": demand}, "warning")
    )
    assert "The case has no demand" in problems(tables | {"demand": [{"zone": "A", 2030: 5}]})[0]


def test_a_scenario_that_comes_to_nothing_or_sets_a_cost_per_kw():
    tables = case(5, plant("Gas", 9, fuel="F", heat_rate=10), candidate("New", 9, 1, capex=1e6, life=20))
    tables |= {"fuels": [{"fuel": "F", "price": 1}], "fuel_prices": [{"fuel": "F", 2030: 2}]}
    expensive = {"scenario": "Dear", "change": "scale", "sheet": "Fuels", "column": "Price", "value": 2}
    cheap = {"scenario": "Cheap", "change": "set", "sheet": "Plants", "column": "Capex", "name": "New", "value": 1200}
    reported = " ".join(problems(tables | {"scenarios": [expensive, cheap]}, "warning"))
    assert "counts only where Fuel prices has no value" in reported and "If it is per kW, type 1200000" in reported
    both = [expensive, expensive | {"sheet": "Fuel prices", "column": None}]
    assert "counts only" not in " ".join(problems(tables | {"scenarios": both}, "warning"))
    drawn = {"uncertainty": "Gas", "change": "scale", "sheet": "Fuels", "column": "Price", "low": 1.5, "high": 2}
    found = epm.assess_risk(
        tables | {"uncertainties": [drawn | {"distribution": "uniform"}]}, plan=epm.solve(tables), samples=2
    )
    assert "counts only" in " ".join(found.warnings)
