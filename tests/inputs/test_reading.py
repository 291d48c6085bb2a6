"""Input is read as people type and save it, and each error is reported with its cell."""

import csv
import datetime

import openpyxl
import pandas as pd
import pytest
from editing import edit, set_cells
from kit import always, by_step, candidate, case, cell, day, line, near, npv, plant, problems, solve, store

import epm
from epm.inputs.base.grids import BadValue
from epm.inputs.base.numbers import to_number


@pytest.mark.slow
def test_every_problem_at_once_with_its_cell_and_remedy(island):
    set_cells(island, "Settings", 6, value=6)
    set_cells(island, "Plants", 2, zone="Iland")
    set_cells(island, "Plants", 3, capacity="28 MW")
    set_cells(island, "Plants", 4, status="planned")
    set_cells(island, "Plants", 1, build_limit="Buld limit [MW/year]", capacity="Capacity [MVA]")
    set_cells(island, "Fuels", 2, price=None)
    set_cells(island, "Profiles", 9, solar=None)
    set_cells(island, "Storage", 2, capacity="#REF!")
    assert sorted(problems(island)) == sorted(
        [
            "Settings!B6: Discount rate is 6, which means 600 %. For 6 %, type 6% or 0.06.",
            "Plants!B2: There is no zone 'Iland'. Did you mean 'Island'? If not, add it to Zones.",
            "Plants!E3: Capacity: '28 MW' is not a number. Type a plain number, without its unit.",
            "Plants!D4: Status cannot be 'planned'. Choose one of: existing, committed, candidate, excluded.",
            "Plants!E1: Capacity is stated in 'MVA'. Give the values in MW, and correct the unit here.",
            "Plants!AC1: There is no column 'Buld limit [MW/year]'. Did you mean 'Build limit'? If the column "
            "is your own, start its header with #.",
            "Fuels!B2: Diesel is burnt in Island, but has no price there. Give one here or on Fuel prices; "
            "type 0 if it is free. The sheet Fuel prices is hidden. Right-click a tab and choose Unhide, or run: "
            'epm add-sheet CASE "Fuel prices"',
            "Profiles!F1: Solar has no value for Dry Fair 8. Blank is not zero: fill in every step.",
            "Storage!E2: The cell holds the error #REF!. Fix its formula, or type a value.",
        ]
    )
    with pytest.raises(epm.InputError, match="Iland"):
        epm.solve(island)


def test_defaults_and_interpolations_are_reported(island):
    notes = problems(island, "note")
    assert "Demand!2:2: Island's peak is interpolated in 2030, 2035." in notes
    assert "Plants!6:6: Capex is blank. The technology Solar PV gives 750000." in notes
    assert "Plants!2:7: Minimum output is blank. The default is used: 0." in notes
    assert "Settings: Cost of capital is not given. The default is used: the discount rate." in notes
    assert not any("Code page" in note for note in notes)


GAS = plant("Gas", 10)
NEW = candidate("New", 10)
TWO = {"A": 0, "B": 0}
FUEL = [{"fuel": "Gas", "price": 1}]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (case(1, GAS, GAS), "second row for Gas"),
        (case(1, GAS, storage=[store("gas", 1, 1)]), "also on Plants"),
        (case(1, plant("Gas", None)), "has no capacity"),
        (case(1, plant("Gas", -5)), "Type 0 or more"),
        (case(1, plant("Gas", 1e30)), "too large"),
        (case(1, plant("Gas", "50%")), "not a share"),
        (case(1, plant("Gas", datetime.date(2030, 1, 5))), "not a number"),
        (case(1, GAS | {"zone": None}), "Zone is blank"),
        (case(1, GAS | {"availability": 85}), "For 85 %, type 85% or 0.85"),
        (case(1, GAS | {"start_year": 30}), "not a year"),
        (case(1, GAS | {"heat_rate": 9}), "no fuel"),
        (case(1, GAS | {"fuel": "Gas"}, fuels=FUEL), "no heat rate"),
        (case(1, GAS | {"minimum_output": 0.6, "availability": 0.5}), "above what is available"),
        (case(1, GAS | {"profile": "Sun"}, profiles={"Sun": None}), "has no values"),
        (case(1, GAS | {"technology": "Steem"}, technologies=[{"technology": "Steam"}]), "Did you mean 'Steam'"),
        (case(1, NEW), "no capex"),
        (case(1, NEW | {"capex": 1e6}), "no life"),
        (case(1, NEW | {"annuity": 1, "whole_units": "yes"}), "no unit size"),
        (case(1, storage=[store("Battery", 10, None)]), "has no energy"),
        (case(1, storage=[store("Battery", 10, 50, duration=4)]), "4 h of its power are 40 MWh"),
        (case(1, storage=[store("Battery", 10, 10, charge_efficiency=1.2)]), "Charge efficiency is 1.2"),
        (case(TWO, lines=[line(10, ends="AA")]), "same zone"),
        (case(TWO, lines=[line(None)]), "has no capacity"),
        (case(TWO, lines=[line(10)], minimum_flows=[always(20) | {"from": "A", "to": "B"}]), "can carry 10 MW"),
        (case(TWO, co2_caps=[always(1, country="A", zone="B")]), "B does not lie in A"),
        (case(1, co2_caps=[{"All years": 1, 2030: 2}]), "both for all years and for single years"),
        (case(1, external_trade=[always(1, zone="A", external_zone="Abroad", direction="import")]), "has no prices"),
        (case(1, GAS, availability=[{"S": 0.5}]), "either one plant or one technology"),
        (case(1, settings={"Discount rat": 0.05}), "Did you mean 'Discount rate'"),
        (case(1, settings={"Format version": 99}), "newer version"),
        (case(1, plnts=[GAS]), "Did you mean 'Plants'"),
        (case(None, demand_by_step=[{"A": 1}, {"year": 2035, "A": 2}]), "both with a year and without"),
        (case(1, settings={"Capital limit [EUR million]": 500}), "stated in 'EUR million'"),
        (case(1, GAS | {"technology": "Cell"}, technologies=[{"technology": "Cell", "duration": 4}]), "for Storage"),
        (case(1, storage=[store("B", 1, 1)], time=[day(2, 760)[0], day(2, 8000)[1]]), "out of proportion"),
        (case(1, NEW | {"capex": 1e6, "life": 1e-30}), "Type 0.1 or more"),
        ({"plants": {"plant": ["Gas"]}}, "not a table"),
        (case(1, years=()), "Years: The sheet is missing"),
        (case(1, years=[{"year": 2030, "last_year": 2036}, {"year": 2035}]), "2035 would stand for 2037 to 2035"),
        (case(None), "has no demand"),
        (case(1) | {"demand": [{"zone": "A", "peak": 5}]}, "also has a column"),
        (case(None) | {"demand": [{"zone": "A", "peak": 5, "energy": 1}]}, "profile is flat"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_fault_gives_one_error(tables, words):
    (error,) = problems(tables)
    assert words in error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (case(1, NEW | {"capex": 900, "life": 20}), "Capex is 900"),
        (case(1, GAS | {"fuel": "Gas", "heat_rate": 9000}, fuels=FUEL), "an efficiency of 0.0%"),
        (case(1, GAS | {"Owner": "State"}), "'Owner' is not known"),
        (case(1, GAS, budget=[{"a": 1}]), "budget: The sheet is not known"),
        (case(1, GAS | {"start_year": 2030, "retirement_year": 2020}), "never runs"),
        (case(1, NEW | {"capex": 1e6, "annuity": 5}), "does not affect the plan"),
        (case(1, GAS | {"start_year": 1995, "life": 25}), "ended in 2020"),
        (case(1, GAS | {"start_year": 2026, "retirement_year": 2030}, years=(2025, 2030)), "between two model years"),
        (case(1, plant("Gas", 10, None)), "runs for free"),
        (
            case(1, GAS | {"technology": "PV"}, plant("Sun", 1, technology="PV", profile="P"), profiles={"P": 1}),
            "day and night",
        ),
        (case(1, GAS | {"fuel": "Gas", "heat_rate": 9}, fuels=FUEL, carbon_price=[always(9)]), "Gas has no CO2"),
        (case(1, spinning_reserve=[always(0.1)]), "Requirement is 0.1"),
        (case(1, weight=100), "add up to 100 hours"),
        (case(1, time=day(3)[::-1]), "not in rising order"),
        (case(1, GAS, fuels=FUEL, fuel_limits=[always(1, fuel="Gas")]), "No plant falls under"),
        (case(1, co2_caps=[{"country": "A"}]), "has no values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_doubtful_is_solved_with_a_warning(tables, words):
    assert any(words in warning for warning in solve(tables).warnings)


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        (" 12 ", None, 12),
        ("1,5", None, 1.5),
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1\xa0234", None, 1234),
        ("1'234", None, 1234),
        ("6 %", None, 0.06),
        ("\u22123", None, -3),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("0.125", ",", 0.125),
        ("1.00E-06", None, 1e-6),
        ("1,00E-06", None, 1e-6),
    ],
)
def test_numbers_as_text(text, decimal, value):
    assert to_number(text, decimal) == pytest.approx(value)


@pytest.mark.parametrize("text", ["1,234", "1,2,3", "nan", "inf", "1 2", "1_000", "-"])
def test_text_that_is_no_number_or_could_be_two(text):
    with pytest.raises(BadValue):
        to_number(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("separator", "encoding", "decimal"),
    [(",", "utf-8", "."), (";", "cp1252", ","), ("\t", "utf-16", "."), (",", "utf-8-sig", ",")],
)
def test_a_csv_folder_reads_as_the_workbook(island, tmp_path, separator, encoding, decimal):
    set_cells(island, "Plants", 2, plant="Côte engines")
    for page in openpyxl.load_workbook(island).worksheets[1:]:
        with (tmp_path / f"{page.title.lower()}.csv").open("w", encoding=encoding, newline="") as file:
            rows = (
                [str(value).replace(".", decimal) if isinstance(value, float) else value for value in row]
                for row in page.values
            )
            csv.writer(file, delimiter=separator).writerows(rows)
    assert epm.read(tmp_path).fingerprint == epm.read(island).fingerprint


@pytest.mark.slow
def test_layout_case_and_spaces_change_nothing(island):
    clean = epm.read(island).fingerprint
    set_cells(island, "Plants", 2, zone=" ISLAND\xa0", status="Existing", capacity="22", retirement_year="2030.0")
    set_cells(island, "Plants", 1, capacity="capacity (MW)")
    set_cells(island, "Settings", 6, value="8 %")

    def rearrange(page):
        page.insert_rows(4)
        page.insert_cols(2)
        page["B1"], page["B2"] = "# Owner", "State"
        page.insert_rows(1, 2)
        page["A1"], page.title = "Our plants, as of May", "PLANTS "

    edit(island, "Plants", rearrange)
    assert epm.read(island).fingerprint == clean
    set_cells(island, "Fuels", 2, price=23)
    assert epm.read(island).fingerprint != clean


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 broken", b"\xd0\xcf\x11\xe0 locked"])
def test_a_file_that_is_no_workbook(tmp_path, content):
    (tmp_path / "case.xlsx").write_bytes(content)
    (error,) = problems(tmp_path / "case.xlsx")
    assert "not a readable workbook" in error


@pytest.mark.slow
def test_data_frames():
    assert npv(
        {name: pd.DataFrame(rows) for name, rows in case([5, 7], plant("Gas", 10, 3), NEW | {"annuity": 99}).items()}
    ) == near(36)


def test_years_are_interpolated_and_held_flat():
    tables = case(
        1,
        GAS | {"fuel": "Gas", "heat_rate": 10},
        years=(2020, 2026, 2040),
        fuels=[{"fuel": "Gas"}],
        fuel_prices=[{"fuel": "Gas", 2025: 2, 2030: 7}],
    )
    assert list(solve(tables)["Fuel"]["Price [USD/MMBtu]"]) == near([2, 3, 7])


def test_a_limit_holds_from_its_first_year_until_none():
    limits = [{2031: 1, 2033: 3, 2035: "none"}]
    results = solve(case(1, GAS, years=range(2030, 2037), generation_limits=limits))
    assert dict(zip(results["Limits"]["Year"], results["Limits"]["Limit"], strict=True)) == near(
        {2031: 1000, 2032: 2000, 2033: 3000, 2034: 3000}
    )


def test_rows_of_steps_may_stand_for_many():
    time = day(2, season="Wet") + day(2, season="Dry")
    rows = [
        {"season": "Wet", "A": 1},
        {"season": "Dry", "year": 2030, "A": 2},
        {"season": "Dry", "step": 2, "year": 2030, "A": 10},
        {"season": "Dry", "year": 2032, "A": 4},
    ]
    results = solve(case(None, GAS, time=time, years=(2030, 2031), demand_by_step=rows))
    assert list(results["Dispatch"]["Demand [MW]"]) == near([1, 1, 2, 10, 1, 1, 3, 7])


@pytest.mark.parametrize(
    ("cells", "demand"),
    [
        ({"peak": 100}, [100, 50, 0]),
        ({"energy": 300}, [200, 100, 0]),
        ({"peak": 100, "energy": 180}, [100, 60, 20]),
        ({"peak": 100, "factor": 0.9}, [90, 45, 0]),
    ],
)
def test_demand_from_peak_and_energy(cells, demand):
    time = day(3, 1000)
    tables = case(
        None, time=time, profiles=by_step(time, Shape=[1, 0.5, 0]), zones=[{"zone": "A", "demand_profile": "Shape"}]
    )
    assert list(solve(tables | {"demand": [{"zone": "A"} | cells]})["Dispatch"]["Demand [MW]"]) == near(demand)


def test_a_written_zero_wins_over_the_technology():
    tables = case(
        10,
        plant("Blank", 5, None, technology="Gas"),
        plant("Zero", 5, 0, technology="Gas"),
        technologies=[{"technology": "Gas", "variable_om": 7}],
    )
    assert npv(tables) == near(35)


def test_currency_and_fuel_unit_reach_the_results():
    gas = GAS | {"fuel": "Gas", "Heat rate [GJ/MWh]": 8}
    results = solve(
        case(1, gas, settings={"currency": "EUR", "fuel_unit": "gj"}, fuels=[{"fuel": "Gas", "Price [EUR/GJ]": 5}])
    )
    assert list(results["Fuel"].columns[-3:]) == ["Fuel burnt [GJ]", "Price [EUR/GJ]", "Cost [EUR million]"]
    assert cell(results, "Fuel", "Cost") == near(40e-6)


def test_a_later_value_leaves_the_earlier_years_to_the_cell_that_it_replaces():
    gas = plant("Gas", 999, fuel="Gas", heat_rate=10)
    tables = case(
        {"A": 0, "B": 500},
        gas,
        years=(2030, 2031),
        lines=[line(300)],
        line_limits=[{"line": "AB", 2031: 400}],
        fuels=FUEL,
        fuel_prices=[{"fuel": "Gas", 2031: 2}],
    )
    assert solve(tables).costs["Fuel"] == near(300 * 10 + 400 * 20)


def test_a_plant_s_own_capex_wins_over_its_technology_s_annuity():
    new = plant("New", 1, status="committed", technology="Gas", capex=5e6, life=20)
    assert npv(case(0, new, technologies=[{"technology": "Gas", "annuity": 1000}])) == near(250_000)


def test_a_committed_plant_pays_the_capex_of_its_start_year():
    plants = (
        plant(f"From {year}", 1, status="committed", technology="PV", start_year=year, capex=1e6, life=10)
        for year in (2024, 2026)
    )
    results = solve(case(0, *plants, years=(2025, 2030), capex_trends=[{"technology": "PV", 2026: 1, 2030: 0.5}]))
    assert results.npv == near((6 + 5) * 1e5)
    assert (
        list(results["Investment"]["Capex [USD million]"])
        == list(results["Overview"]["Investment [USD million]"])
        == [0, 1]
    )


def test_a_zone_may_be_called_source():
    assert npv(case({"Source": 5}, plant("Gas", 10, 3, zone="Source"))) == near(15)


def test_a_result_workbook_is_not_a_case(tmp_path):
    (error,) = problems(epm.write(solve(case(1, GAS)), tmp_path / "results.xlsx"))
    assert "This is a result workbook" in error


def test_numbers_with_a_point_as_labels_and_a_column_of_remarks():
    rows = [{"step": "1.0", "A": "\uff15", "Checked by": "the ministry"}, {"step": 2.0, "A": 7}]
    results = solve(case(None, plant("Gas", 10, 1), time=day(2), demand_by_step=rows))
    assert results.npv == near(12)
    assert any("'Checked by' holds no numbers" in warning for warning in results.warnings)


@pytest.mark.parametrize(("size", "cost"), [("60.125", "1,5"), ("60,125", "1.5")])
def test_text_with_the_other_mark_is_not_read_as_thousands_in_silence(size, cost):
    (warning,) = [each for each in epm.check(case(1, plant("Gas", size, cost))) if "thousands" in each.message]
    assert warning.level == "warning" and size in warning.message
    assert not any("thousands" in each.message for each in epm.check(case(1, plant("Gas", "60 125", cost))))


def test_a_longitude_with_its_letter_is_told_of_the_sign():
    tables = case(1, GAS) | {"zones": [{"zone": "A", "latitude": 14, "longitude": "16.9 W"}]}
    assert any("west are negative" in each.remedy for each in epm.check(tables))


@pytest.mark.parametrize("unlimited", [1e9, 1e12])
def test_a_ceiling_that_is_a_share_may_be_typed_as_unlimited(unlimited):
    for ramp in ("ramp_rate", "ramp_up"):
        assert npv(case([1, 9], plant("Gas", 9, 2, **{ramp: unlimited}))) == near(20)
    assert "which means" in problems(case(1, GAS, planning_reserve=[{"All years": unlimited}]))[0]
