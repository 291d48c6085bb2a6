"""The LCOE as the plan runs it and at stated capacity factors, and the screening curves."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from kit import YEAR, M, always, by_step, candidate, case, cell, day, near, plant, problems, solve, store
from random_cases import SEEDS, random_case_with_hydrogen, random_flexible_case
from small_cases import chp_case
from typer.testing import CliRunner

import epm
from epm.audit import audit
from epm.cli import app

GAS = {"fuel": "Gas", "life": 25}
CCGT = candidate("CCGT", None, 3, capex=M, fixed_om=20_000, heat_rate=7, **GAS)
GT = candidate("GT", None, 4, capex=0.6 * M, fixed_om=10_000, heat_rate=10.5, **GAS)
FIXED = 1000 * 0.1 / (1 - 1.1**-25) + 20  # of the CCGT, for a kW
STATED, CURVES, CROSSINGS = "LCOE by capacity factor", "Screening curves", "Screening crossings"


def worked_case(*more, settings=None, **sheets):
    """Returns a case with 100 MW of demand in 60 % of the hours."""
    time = day(1, 0.6 * YEAR, name="On") + day(1, 0.4 * YEAR, name="Off")
    settings = {"discount_rate": 0.1, "discounting": "exact"} | (settings or {})
    sheets = {"fuels": [{"fuel": "Gas", "price": 6}]} | sheets
    return case([100, 0], CCGT, GT, *more, time=time, settings=settings, **sheets)


def by_name(results, table="LCOE"):
    return results[table].rename(columns=lambda header: header.partition(" [")[0]).set_index("Name")


def test_the_worked_case():
    results = solve(worked_case(years=(2030, 2031, 2035)))
    assert list(results["LCOE"]["Name"]) == ["CCGT", "GT"]
    assert results["LCOE"]["LCOE [USD/MWh]"][0] == pytest.approx(69.77, abs=0.005)
    ccgt, gt = by_name(results).loc["CCGT"], by_name(results).loc["GT"]
    assert list(ccgt[["Capacity factor", "Fixed O&M", "Variable O&M", "Fuel"]]) == near([0.6, 20 / 5.256, 3, 42])
    assert (np.isnan(gt["LCOE"]), gt["Note"]) == (True, "not built")
    assert cell(results, STATED, "LCOE", name="CCGT", capacity_factor=0.6) == near(ccgt["LCOE"])
    assert cell(results, STATED, "LCOE", name="GT", capacity_factor=0.6) == pytest.approx(81.48, abs=0.005)
    crossings = by_name(results, CROSSINGS)
    assert crossings["To"].to_dict() == {"GT": pytest.approx(0.281, abs=0.0005), "CCGT": 1}
    assert crossings["Ends at"]["GT"] == "the crossing with CCGT"


def test_values_by_year_and_end_effects_are_discounted():
    rising = [{"column": "Variable O&M", "name": "CCGT", 2030: 3, 2031: 14}]
    settings = {"end_effects": "for ever", "screening_year": 2030}
    results = solve(worked_case(years=(2030, 2031), settings=settings, by_year=rising))
    # For ever from 2031 is worth 10 times 2030.
    expected = FIXED / 5.256 + 42 + (3 + 10 * 14) / 11
    assert by_name(results)["LCOE"]["CCGT"] == near(expected)
    assert cell(results, STATED, "LCOE", name="CCGT", capacity_factor=0.6) == near(expected)
    assert by_name(results, CURVES)["Variable cost"]["CCGT"] == near(45)


def test_the_lcoe_is_the_same_however_the_plan_is_found():
    tables = worked_case(years=(2030, 2035))
    first, myopic = solve(tables), solve(worked_case(years=(2030, 2035), settings={"foresight": 1}))
    for results in (myopic, solve(tables, plan=first), solve(tables, method="decompose")):
        assert by_name(results)["LCOE"]["CCGT"] == near(FIXED / 5.256 + 45)
    assert myopic[CURVES].equals(first[CURVES])


def test_a_plant_with_two_fuels_pays_for_both_and_for_its_tiers():
    sheets = {
        "fuels": [{"fuel": "Gas", "price": 2}, {"fuel": "Oil", "price": 5}],
        "other_fuels": [{"plant": "Dual", "fuel": "Oil", "heat_rate": 10}],
        "fuel_tiers": [
            {"fuel": "Gas", "tier": "Spot", "above": 200, "price": 4},
            {"fuel": "Gas", "tier": "LNG", "above": 600, "price": 9},
        ],
    }
    dual = plant("Dual", 100, fuel="Gas", heat_rate=10)
    assert by_name(solve(case(100, dual, **sheets)))["Fuel"]["Dual"] == near((200 * 2 + 400 * 4 + 400 * 5) / 100)


def test_the_mean_over_hydro_conditions_is_the_mean_cost_over_the_mean_output():
    conditions = [{"condition": "Wet"}, {"condition": "Dry", "probability": 0.3, "plant": "Dam", "factor": 0.4}]
    plants = plant("Dam", 100, fixed_om=8760), candidate("Gas", 500, 50, annuity=100_000)
    results = solve(case(100, *plants, weight=YEAR, hydro_conditions=conditions))
    table = by_name(results)
    assert table["LCOE"].to_dict() == near({"Dam": 1 / 0.82, "Gas": 50 + 100_000 / (0.3 * YEAR)})
    assert table["Capacity factor"].to_dict() == near({"Dam": 0.82, "Gas": 0.3})
    assert table["Note"]["Dam"] == "existing, so no capital cost"
    assert by_name(results.conditions["Wet"])["Note"]["Gas"] == "makes nothing"


def test_storage_pays_for_its_charging_at_the_zones_price():
    battery = store("Battery", 10, 100, charge_efficiency=0.8, discharge_efficiency=1, fixed_om=4)
    row = by_name(solve(case([50, 150], plant("Base", 100, 20), plant("Peak", 100, 90), storage=[battery]))).loc[
        "Battery"
    ]
    assert list(row[["Charging", "Fixed O&M", "LCOE", "Of which in Costs"]]) == near([25, 5, 30, 40 / M])


def test_identical_plants_and_contracts():
    plants = [plant(name, size, fuel="Coal", heat_rate=10) for name, size in (("One", 30), ("Two", 90))]
    sheets = {
        "fuels": [{"fuel": "Coal", "price": 2}],
        "fuel_contracts": [always(900, fuel="Coal")],
        "power_contracts": [{"plant": "IPP", "capacity_payment": 7, "take_or_pay": 0.5}],
    }
    table = by_name(solve(case(60, *plants, plant("IPP", 10, 80, availability=0.5), **sheets)))
    # The IPP is paid for 5 MWh anyway, so it runs. Coal makes 55 MWh, and 350 of its fuel are left.
    assert table["Contract payments"].to_dict() == near({"One": 700 / 55, "Two": 700 / 55, "IPP": 70 / 5})
    assert table["Fuel"].to_dict() == near({"One": 20, "Two": 20, "IPP": 0})


def test_a_chp_plant_is_credited_with_its_heat():
    results = solve(chp_case())
    row, made = by_name(results).loc["CHP 0"], cell(results, "Plants", "Output", plant="CHP 0") * 1000
    assert row["Heat credit"] == near(-cell(results, "Market value", "Other sales") * M / made)
    assert row["Heat credit"] < 0
    assert by_name(results)["LCOE"]["Boiler"] == near(50)


def test_a_solar_thermal_plant_has_one_row_with_its_field():
    field = {"plant": "Tower", "profile": "Sun", "turbine_efficiency": 0.4, "field_size": 100, "store_size": 0}
    sheets = {"profiles": {"Sun": [1]}, "solar_thermal": [field | {"field_fixed_om": 2}]}
    table = by_name(solve(case(50, plant("Tower", 50, fixed_om=4), plant("Peaker", 50, 90), **sheets)))
    assert table["LCOE"].to_dict() == near({"Tower": (200 + 200) / 40, "Peaker": 90})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [random_case_with_hydrogen, random_flexible_case])
def test_the_plants_costs_are_those_of_their_technologies(make, seed):
    results = solve(make(seed), variant="lp")
    values = results["Market value"].rename(columns=lambda header: header.partition(" [")[0])
    worth = values["Year"].map(results["Years"].set_index("Year")["Weight x factor [years]"])
    others = sum(results.costs.get(name, 0) for name in ("External costs", "Capacity payments", "Take-or-pay"))
    paid = worth @ (values["Running costs"] + values["Fixed costs"]) + others / M
    assert by_name(results)["Of which in Costs"].sum() == near(paid)


@pytest.mark.parametrize("column", ["Of which in Costs [USD million]", "Fuel [USD/MWh]", "Discounted output [GWh]"])
def test_the_audit_finds_a_wrong_figure(column):
    read = epm.read(worked_case())
    results = solve(read)
    tables = {**results.tables, "LCOE": results["LCOE"].assign(**{column: results["LCOE"][column] * 1.01})}
    assert "LCOE" in audit(read, tables, results.npv, "lp").failures[0]


def test_a_curve_goes_only_as_far_as_the_plant_can_run():
    base = candidate("Base", None, 0, annuity=200_000, minimum_output=0.5, availability=0.8)
    found = epm.screening_curves(worked_case(base))
    assert by_name(found, CROSSINGS)["Ends at"].to_list()[1:] == [
        "the lowest capacity factor of Base",
        *["its highest capacity factor"] * 2,
    ]
    assert by_name(found, CROSSINGS)["To"].to_list()[1:] == near([0.5, 0.8, 1])
    assert by_name(found, STATED)["Capacity factor"]["Base"].to_list() == near([0.6, 0.8])
    assert len(found.figures["crossings"]) == 1
    assert epm.screening_curves(worked_case(base), language="fr").figures["crossings"] == found.figures["crossings"]


def test_weather_and_water_make_points_and_the_rest_say_why_they_have_no_curve():
    tables = worked_case(
        candidate("Solar", None, annuity=52_560, profile="Sun"),
        candidate("Falls", 50, annuity=87_600, technology="Hydro", availability=0.5),
        candidate("Late", None, annuity=1, start_year=2031),
        years=(2030, 2031),
        settings={"screening_year": 2030},
        profiles={"Sun": [0.5, 0]},
        storage=[
            store("Battery", 10, 40, status="candidate", annuity=1),
            store("Dam", 100, 1000, status="candidate", annuity=70_000, energy_annuity=8, charge_ratio=0),
        ],
        reservoirs=[{"store": "Dam"}],
        hydro_conditions=[
            {"condition": "Wet"},
            {"condition": "Dry", "probability": 0.5, "plant": "Dam", "factor": 0.5},
        ],
    )
    tables["inflows"] = by_step(tables["time"], Dam=40)
    found = epm.screening_curves(tables)
    curves = by_name(found, CURVES)
    points = curves[curves["Shape"] == "point"]
    assert points["Highest capacity factor"].to_dict() == near({"Solar": 0.3, "Falls": 0.5, "Dam": 0.3})
    assert points["Fixed cost"]["Dam"] == near(70.08)
    assert curves["Note"]["Late"] == "cannot be built in this year"
    assert curves["Note"]["Battery"].startswith("storage")
    assert by_name(found, STATED)["LCOE"]["Solar"].to_list() == near([60, 30, 20])
    assert set(by_name(found, STATED)["Start year"]["Late"]) == {2031}


def test_the_curves_count_carbon_contracts_and_external_costs_as_the_plan_does():
    sheets = {
        "fuels": [{"fuel": "Gas", "price": 6, "co2": 0.05}],
        "carbon_price": [always(20)],
        "power_contracts": [{"plant": "CCGT", "capacity_payment": 5256}],
        "external_costs": [{"harm": "Smoke", "per_fuel": 1, "per_capacity": 5256, "in_the_npv": "yes"}],
    }
    results = solve(worked_case(**sheets))
    parts = ["Carbon", "Contract payments", "Other", "LCOE"]
    stated = by_name(results, STATED).set_index("Capacity factor", append=True).loc["CCGT", 0.6]
    assert list(stated[parts]) == near([7, 1, 8, FIXED / 5.256 + 61])
    assert list(by_name(results).loc["CCGT", parts]) == near(list(stated[parts]))


def many_candidates(seed):
    draw = np.random.default_rng(seed).uniform
    plants = (
        candidate(f"P{n}", None, cost, annuity=draw(1, 2) * 4e6 / cost, technology=f"T{n % 12}")
        | {"availability": draw(0.5, 1), "minimum_output": draw(0, 0.4) * (n % 2)}
        for n, cost in enumerate(draw(10, 150, 200))
    )
    return case(100, *plants, weight=YEAR)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_envelope_is_the_lowest_of_all_curves_and_the_chart_draws_few(seed, tmp_path):
    found = epm.screening_curves(many_candidates(seed))
    curves, ranges = by_name(found, CURVES), by_name(found, CROSSINGS)
    for factor in np.linspace(0.001, 0.95, 40):
        able = curves[(curves["Lowest capacity factor"] <= factor) & (factor <= curves["Highest capacity factor"])]
        cheapest = (able["Fixed cost"] + 8.76 * factor * able["Variable cost"]).idxmin()
        assert list(ranges.index[(ranges["From"] < factor) & (factor < ranges["To"])]) == [cheapest]
    page = openpyxl.load_workbook(epm.write(found, tmp_path / "s.xlsx"))["Screening chart"]
    assert (len(page._charts), sum(each.value in curves.index for each in page["A"])) == (1, 8)


@pytest.mark.parametrize("typed", ["25 %, 0.5", "0,25; 0,5", "50%,25%", "0,25 0,5"])
def test_the_capacity_factors_are_a_list(typed):
    found = epm.screening_curves(worked_case(settings={"lcoe_capacity_factors": typed}))
    assert by_name(found, STATED)["Capacity factor"]["GT"].to_list() == [0.25, 0.5, 1]


def test_bad_settings_are_reported():
    errors = problems(worked_case(settings={"lcoe_capacity_factors": "60, half, 0"}))
    assert len(errors) == 3
    assert "For 60 %, type 60% or 0.6" in errors[0]
    assert "so 2030 is used" in problems(worked_case(settings={"screening_year": 2033}), "warning")[0]
    with pytest.raises(epm.InputError, match="2033 is not a model year"):
        epm.screening_curves(worked_case(), year=2033)
    assert "no candidate" in epm.screening_curves(case(1, plant("Old", 1))).warnings[0]


def test_check_shows_the_curves_before_any_solve(tmp_path):
    def check(*options):
        return CliRunner().invoke(app, ["check", str(path), *options])

    path = tmp_path / "gas.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, rows in worked_case().items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, index=False)
    shown = check("--screening").stdout
    assert "28.05%" in shown and "69.76" in shown
    answer = json.loads(check("--screening", "--json", "-o", str(tmp_path / "own.xlsx")).stdout)
    (crossing,) = answer["screening"]["crossings"]
    assert (crossing["below"], crossing["above"], round(crossing["capacity_factor"], 3)) == ("GT", "CCGT", 0.281)
    assert "Screening chart" in openpyxl.load_workbook(answer["output"]).sheetnames
    assert json.loads(check("--json").stdout)["status"] == "ready"
    assert check("--year", "2030").exit_code == 2
