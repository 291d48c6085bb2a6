"""The standard tables: their figures, their sums, their sheets, and the results that they can be made from."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from kit import always, candidate, case, line, near, plant, solve, store
from random_cases import random_case, random_case_with_hydrogen

import epm
from epm.results.catalogue import catalogue
from epm.results.headlines import headlines
from epm.results.standard.projects import in_units

YEARS = [2030, 2032]


@pytest.fixture(scope="module")
def plan():
    """100 MW of demand, then 300. Coal retires, two units of Olkaria come, and gas makes up the rest."""
    plants = (
        plant("=Coal", 150, fuel="Coal", heat_rate=10, technology="Steam", retirement_year=2032, unit_size=50),
        plant("Gas", 80, fuel="Gas", heat_rate=10, technology="Turbine"),
        candidate("Olkaria", 280, technology="Geo", unit_size=140, capex=1e5, life=25, start_year=2032, renewable=True),
    )
    tables = case(
        None,
        *plants,
        weight=1000,
        years=YEARS,
        settings={"variant": "mip-build"},
        fuels=[{"fuel": "Coal", "price": 2, "co2": 0.1}, {"fuel": "Gas", "price": 5, "co2": 0.05}],
        planning_reserve=[always(0.1)],
        co2_caps=[{2030: 150_000, 2032: 50_000}],
        renewable_targets=[{2030: 0, 2032: 0.5}],
    )
    step = {"season": "S", "day": "D", "step": "1"}
    return solve(tables | {"demand_by_step": [step | {"year": 2030, "A": 100}, step | {"year": 2032, "A": 300}]})


def row(results, name, item, section=None):
    table = results.standard_tables()[name]
    (found,) = table.index[(table["Item"] == item) & (table["Section"] == section if section else True)]
    return table.loc[found, [header for header in table if isinstance(header, int)]].tolist()


def test_the_capacity_balance_gives_the_margin(plan):
    assert row(plan, "Capacity balance", "Total installed") == row(plan, "Capacity balance", "Firm capacity")
    assert row(plan, "Capacity balance", "Firm capacity") == near([230, 360])
    assert row(plan, "Capacity balance", "Reserve margin") == near([130, 20])
    assert row(plan, "Capacity balance", "Required margin") == near([10, 10])
    (least,) = (line for line in headlines(plan) if line.name == "Least reserve margin")
    assert (least.value, least.remark) == (near(20), "System in 2032; 10% is required")


def test_fuel_emissions_and_the_renewable_share(plan):
    assert row(plan, "Fuel use", "Total burnt") == near([1000, 200])
    assert row(plan, "Fuel use", "Total cost") == near([2, 1])
    assert row(plan, "Emissions and caps", "For each MWh generated") == near([1000, 100 / 3])
    assert row(plan, "Emissions and caps", "Room left") == near([50, 40])
    assert row(plan, "Renewable share", "Renewable share of generation") == near([0, 280 / 3])
    assert row(plan, "Renewable share", "Target, as a share of demand")[1] == near(50)
    assert row(plan, "Cost per MWh", "Cost per MWh served") == near([20, (1e6 + 28e6 / 25) / 300_000])


def test_the_build_sequence_is_in_units(plan):
    table = plan.standard_tables()["Build sequence"]
    assert table[["Year", "Project", "Units"]].to_numpy().tolist() == [
        ["2032", "Olkaria", "2 x 140 MW"],
        ["2032", "=Coal", "retires 3 x 50 MW"],
        ["Total", "", ""],
    ]
    assert table.iloc[-1, -3:].tolist() == near([280, 150, 28])


@pytest.mark.parametrize(
    ("amount", "size", "text"),
    [(279.9999999, 140, "2 x 140 MW"), (210, 140, "210 MW"), (0.5, 140, "0.5 MW"), (1234.56, np.nan, "1,235 MW")],
)
def test_only_whole_units_are_written_as_units(amount, size, text):
    assert in_units(amount, size, "MW") == text


def test_a_storage_unit_is_one_row_with_the_year_in_which_it_starts():
    battery = store("Battery", 10, 40, status="committed", start_year=2031, capex=1e6, life=10)
    table = solve(case(5, plant("Gas", 10), years=YEARS, storage=[battery])).standard_tables()["Build sequence"]
    assert table.loc[0, ["Year", "Units", "Added [MW]"]].tolist() == ["2032", "10 MW from 2031, 40 MWh", 10]


def test_without_a_margin_the_peak_is_that_of_the_system():
    results = solve(case({"A": [60, 10], "B": [10, 50]}, plant("Gas", 100), lines=[line(100)]))
    assert row(results, "Capacity balance", "Peak demand of the system, sent out") == near([70])
    assert not {"Build sequence", "Reliability", "Tariff path"} & set(results.standard_tables())


def test_hydro_conditions_and_imports_are_in_the_balances():
    conditions = [
        {"condition": "Dry", "probability": 0.5, "plant": "Dam", "factor": 0.2},
        {"condition": "Wet", "probability": 0.5},
    ]
    contract = {"contract": "North", "zone": "A", "status": "existing", "capacity": 60, "price": 30, "firm_share": 0.5}
    sheets = {"hydro_conditions": conditions, "import_contracts": [contract], "planning_reserve": [always(0)]}
    results = solve(case(100, plant("Dam", 100, renewable=True), weight=1000, **sheets))
    items = "Imports", "Unserved", "Demand served", "Total supply", "Total use"
    assert [row(results, "Energy balance", item)[0] for item in items] == near([30, -10, 90, 90, 90])
    assert row(results, "Capacity balance", "Import contracts") == near([30])
    assert row(results, "Renewable share", "Total renewable") == near([60])


def assert_sums_hold(table):
    figures = table.select_dtypes("number").fillna(0).to_numpy()
    subtotal = total = 0 * figures[0]
    for kind, values in zip(table["Row"], figures, strict=True):
        if kind == "item":
            subtotal, total = subtotal + values, total + values
        elif kind in ("subtotal", "total"):
            assert values == near(total if kind == "total" else subtotal)
            subtotal, total = 0 * values, total * (kind == "subtotal")


@pytest.mark.parametrize("make", [random_case, random_case_with_hydrogen])
@pytest.mark.parametrize("seed", range(2))
def test_the_totals_add_up_and_agree_with_the_long_tables(make, seed):
    results = solve(make(seed))
    tables, overview = results.standard_tables(), results["Overview"]
    for table in tables.values():
        assert_sums_hold(table)
    assert row(results, "Energy balance", "Total supply") == near(row(results, "Energy balance", "Total use"))
    assert row(results, "Capacity by plant", "Total") == near(overview["Capacity [MW]"].tolist())
    assert row(results, "Output by plant", "Total") == near(
        results["Energy"].groupby("Year")["Output [GWh]"].sum().tolist()
    )
    assert row(results, "Cost per MWh", "Total cost") == near(overview["Real cost [USD million]"].tolist())
    built = tables["Build sequence"].query("Row == 'total'")
    assert built["Capex [USD million]"].sum() == near(overview["Investment [USD million]"].sum())
    reserve, balance = results["Planning reserve"], tables["Capacity balance"]
    for area, own in reserve.groupby("Area"):
        assert row(results, "Capacity balance", "Reserve margin", f"Reserve margin: {area}") == near(
            own["Margin [%]"].tolist()
        ), balance


def test_the_smaller_of_many_plants_are_summed(plan):
    one = plan["Plants"].iloc[[0] * 250].assign(Plant=[f"P{n}" for n in range(250)], **{"Capacity [MW]": range(1, 251)})
    table = replace(plan, tables={**plan.tables, "Plants": one}).standard_tables()["Capacity by plant"]
    assert table[["Item", 2030]].to_numpy()[-2:].tolist() == [["Smaller ones (150)", 11325], ["Total", 31375]]


def test_the_smaller_of_many_builds_are_summed(plan):
    built = plan["Schedule"].query("Built > 0").iloc[[0] * 103]
    built = built.assign(Name=[f"P{n}" for n in range(103)], Built=range(1, 104))
    table = replace(plan, tables={**plan.tables, "Schedule": built}).standard_tables()["Build sequence"]
    assert table[["Project", "Added [MW]"]].to_numpy()[-2:].tolist() == [["Smaller ones (3)", 6], ["", 5356]]


def test_the_tariff_path_is_that_of_the_table_tariff():
    finance = {"finance_settings": [{"opening_rate_base": 0}], "finance_by_year": [{"tariff": 0.02}]}
    results = solve(case(100, plant("Gas", 100, 50), weight=1000, **finance))
    assert row(results, "Tariff path", "Cost-reflective tariff") == near([0.05])
    assert row(results, "Tariff path", "Subsidy") == near([3])


def test_the_pages_follow_the_summary_and_are_set_up_to_print(plan, tmp_path):
    book = openpyxl.load_workbook(epm.write(replace(plan, status="time limit"), tmp_path / "plan.xlsx"))
    names = list(plan.standard_tables())
    assert book.sheetnames[: len(names) + 1] == ["Summary", *names] and not set(names) & set(catalogue())
    for sheet in (book[name] for name in names):
        assert (sheet.page_setup.paperSize, sheet.print_title_rows) == (9, "$1:$4")
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.freeze_panes.endswith("5")
        assert "not proven" in sheet["A3"].value
    sheet = book["Capacity by plant"]
    assert sheet["A1"].value == "Capacity by plant (MW)"
    assert [cell.value for cell in sheet[6]] == ["=Coal", "Steam", 150, 0] and sheet["A6"].data_type == "s"


def test_loaded_results_give_the_same_tables(plan, tmp_path):
    (loaded,) = epm.load(epm.write(plan, tmp_path / "plan.xlsx")).values()
    assert list(loaded.standard_tables()) == list(plan.standard_tables())
    for ours, theirs in zip(plan.standard_tables().values(), loaded.standard_tables().values(), strict=True):
        pd.testing.assert_frame_equal(ours, theirs)


def test_the_results_of_the_first_format_have_them_too():
    (old,) = epm.load(Path(__file__).parents[1] / "stored" / "plan_format_1.xlsx").values()
    assert row(old, "Energy balance", "Total supply") == near(row(old, "Energy balance", "Total use"))
    assert "Renewable share" not in old.standard_tables()
