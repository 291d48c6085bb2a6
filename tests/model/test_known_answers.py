"""Small cases with known answers, each a kind of fault that planning tools have had."""

import openpyxl
import pytest
import xlsxwriter
from kit import YEAR, M, always, candidate, case, cell, day, line, near, npv, plant, problems, solve, store

import epm

VARIANTS = ("lp", "mip-build")
METHODS = ("direct", "decompose")


def committed(capacity, capex, life):
    return plant("New", capacity, status="committed", start_year=2030, capex=capex, life=life)


@pytest.mark.parametrize(("rate", "annuity"), [(0, 5 * M), (0.1, 11.746 * M)])
def test_a1_zero_cost_of_capital(rate, annuity):
    assert npv(case(0, committed(100, M, 20), settings={"cost_of_capital": rate})) == pytest.approx(annuity, abs=500)


@pytest.mark.parametrize(("discounting", "cost"), [("exact", 112.494), ("EPM", 113.849)])
def test_a2_two_rates(discounting, cost):
    settings = {"cost_of_capital": 0.1, "discount_rate": 0.05, "discounting": discounting}
    assert npv(case(0, committed(100, M, 2), years=(2030, 2031), settings=settings)) == pytest.approx(cost * M, abs=500)


@pytest.mark.parametrize(
    ("discounting", "cost", "exponents"), [("exact", 11.982, (0, 1, 2)), ("EPM", 12.353, (0, 0.5, 1.5))]
)
def test_a3_base_year(discounting, cost, exponents):
    settings = {"discount_rate": 0.1, "discounting": discounting}
    results = solve(case(10, plant("Gas", 10, 50), weight=YEAR, years=(2030, 2031, 2032), settings=settings))
    assert results.npv == pytest.approx(cost * M, abs=500)
    assert list(results["Years"]["Discount factor"]) == near([1.1**-exponent for exponent in exponents])


def test_a4_end_of_horizon():
    hydro = candidate("Hydro", 10, capex=10 * M, life=30, start_year=2031)
    results = solve(
        case(10, plant("Diesel", 10, 150), hydro, weight=YEAR, years=(2030, 2031), settings={"cost_of_capital": 0.1})
    )
    assert results.npv == pytest.approx((13.14 + 10.608) * M, abs=500)
    assert cell(results, "Investment", "Annuities left") == 29
    assert cell(results, "Investment", "Left to pay") == pytest.approx(29 * 10.608, abs=0.01)


@pytest.mark.parametrize(("annuity", "built", "cost"), [(400_000, 0, 4.38), (300_000, 10, 3.876)])
def test_a5_storage_capital(annuity, built, cost):
    battery = store("Battery", None, None, status="candidate", duration=1, annuity=annuity)
    results = solve(
        case(
            [0, 10],
            plant("Cheap", 100, 20, profile="First"),
            plant("Peaker", 100, 100),
            weight=4380,
            profiles={"First": [1, 0]},
            storage=[battery],
        )
    )
    assert (results.npv, cell(results, "Plants", "Capacity", plant="Battery")) == near((cost * M, built))


def test_a6_report_equals_objective():
    gas = plant("Gas", 10, status="committed", annuity=100_000, fuel="Gas", heat_rate=10)
    results = solve(case(10, gas, weight=YEAR, years=(2025, 2030), fuels=[{"fuel": "Gas", "price": 5}]))
    assert results.npv == near(32.28 * M)
    assert results.costs == near({"Fuel": 6 * 4.38 * M, "Capital": 6 * M})
    assert cell(results, "Costs", "Discounted") == cell(results, "Overview", "Discounted cost") == near(32.28)


@pytest.mark.parametrize("status", ["existing", "committed"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_a7_last_year_of_life(status, method, variant):
    free = plant("Free", 100, status=status, start_year=2025, life=25, capex=0)
    results = solve(
        case(100, free, plant("Gas", 100, 50), weight=YEAR, years=(2025, 2049, 2050)), variant=variant, method=method
    )
    assert [cell(results, "Plants", "Capacity", plant="Free", year=year) for year in (2049, 2050)] == [100, 0]
    assert results.npv == cell(results, "Costs", "Yearly", year=2050) * M == near(43.8 * M)


def test_a8_retired_once():
    gas = candidate("Gas", None, annuity=1000, fixed_om=600, life=15, earliest_closing_year=2040)
    years = [{"year": year, "weight": 1} for year in (2030, 2040, 2050)]
    demand = [{"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 100), (2040, 60), (2050, 50))]
    results = solve(case(None, gas, weight=YEAR, years=years) | {"demand": demand})
    assert list(results["Plants"]["Capacity [MW]"]) == near([100, 60, 50])
    assert results["Schedule"][["Built", "Retired"]].to_numpy().tolist() == [
        near([100, 0]),
        near([0, 40]),
        near([50, 60]),
    ]
    assert results.npv == near(1000 * (100 + 100 + 50) + 600 * (100 + 60 + 50))


def test_a9_line_between_model_years():
    link = line(50, status="committed", start_year=2027, annuity=M / 50)
    results = solve(
        case(
            {"A": 0, "B": 100},
            plant("Cheap", 200, 20),
            plant("Dear", 200, 80, zone="B"),
            weight=YEAR,
            years=(2025, 2030),
            lines=[link],
        )
    )
    assert [cell(results, "Costs", "Yearly", year=year) for year in (2025, 2030)] == near([70.08, 44.8])
    assert cell(results, "Costs", "Yearly", component="Lines", country="A") == near(0.5)


def test_a10_weight_is_not_duration():
    battery = store("Battery", 10, 10, charge_efficiency=0.8)
    tables = case(
        [0, 20],
        plant("Cheap", 100, 20, profile="First"),
        plant("Peaker", 100, 100),
        weight=4380,
        profiles={"First": [1, 0]},
        storage=[battery],
    )
    assert npv(tables) == near(6.132 * M)


@pytest.mark.parametrize(("cycle", "cost"), [("day", 8.736 * M), ("year", 8.736 * M - 24_000)])
def test_a11_representative_days(cycle, cost):
    time = day(24, 1, name="Sunny") + day(24, 364, name="Dark")
    plants = plant("Sun", 20, profile="Sun"), plant("Diesel", 10, 100)
    assert npv(
        case(
            10,
            *plants,
            time=time,
            profiles={"Sun": [1] * 24 + [0] * 24},
            storage=[store("Store", 10, 240, cycle=cycle)],
        )
    ) == near(cost)


def test_a12_charging_and_discharging_together():
    battery = store("Battery", 100, 100, charge_efficiency=0.8)
    results = solve(
        case(
            90,
            plant("Wind", 100, profile="Wind"),
            profiles={"Wind": 1},
            storage=[battery],
            settings={"curtailment_penalty": 50},
        )
    )
    assert results.npv == near(0)
    assert any(
        "store Battery charges and discharges at once, which burns 10 MWh" in warning for warning in results.warnings
    )


def test_a13_lines_burn_surplus():
    results = solve(
        case(
            {"A": 10, "B": 0},
            plant("Must run", 15, minimum_output=1),
            lines=[line(100, loss=0.1)],
            settings={"surplus_penalty": 100},
        )
    )
    assert results.npv == near(0)
    assert any("line AB carries power both ways at once, which burns 5 MWh" in warning for warning in results.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_a14_prices_are_not_raw_duals(method):
    years = [{"year": 2030, "weight": 5, "discount_factor": 0.8}]
    results = solve(case(150, plant("Coal", 100, 20), plant("Gas", 100, 70), weight=1000, years=years), method=method)
    assert cell(results, "Dispatch", "Price") == cell(results, "Prices", "Mean over hours") == near(70)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", [1, 5])
def test_a16_carbon_cap(weight, method):
    plants = plant("Coal", 100, 20, fuel="Coal", heat_rate=10), plant("Gas", 100, 50, fuel="Gas", heat_rate=10)
    fuels = [{"fuel": "Coal", "price": 0, "co2": 0.1}, {"fuel": "Gas", "price": 0, "co2": 0.04}]
    time = day(1, YEAR / 2, season="Wet") + day(1, YEAR / 2, season="Dry")
    results = solve(
        case(
            100, *plants, time=time, years=[{"year": 2030, "weight": weight}], fuels=fuels, co2_caps=[always(613_200)]
        ),
        method=method,
    )
    assert list(results["Plants"]["Output [GWh]"]) == near([438, 438])
    assert results.npv == near(weight * 30.66 * M)
    assert cell(results, "Limits", "Shadow price") == near(50)


def test_a17_one_megawatt_promised_once():
    battery = store("Battery", 10, 20, cycle="open", first_level=1, reserve_share=1)
    tables = case(
        100,
        plant("Base", 95, 20),
        plant("Peaker", 100, 100),
        storage=[battery],
        spinning_reserve=[always(10)],
        settings={"spinning_reserve_penalty": "firm"},
    )
    assert npv(tables) == near(2400)


def test_a18_blank_is_not_zero():
    assert npv(case([0, 50], plant("A", 20, 10, ramp_up=0.5, ramp_down=0.5), plant("B", 100, 100))) == near(4100)


def _sheets_with_a_formula():
    return {
        "Years": [["Year"], [2025], [2026]],
        "Zones": [["Zone"], ["A"]],
        "Time": [["Season", "Day", "Step", "Weight"], ["S", "D", 1, YEAR]],
        "Demand": [["Zone", "Year", "Peak"], ["A", 2025, 100], ["A", 2026, "=C2*1.1"]],
        "Plants": [["Plant", "Zone", "Status", "Capacity", "Variable O&M"], ["Gas", "A", "existing", 200, 50]],
    }


def _write_with_xlsxwriter(path, stored):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in _sheets_with_a_formula().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("Demand").write_formula("C3", "=C2*1.1", None, stored)
    return path


def test_a19_formula_with_no_stored_value(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in _sheets_with_a_formula().items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "none.xlsx")
    for path in (tmp_path / "none.xlsx", _write_with_xlsxwriter(tmp_path / "placeholder.xlsx", 0)):
        (error,) = problems(path)
        assert error.startswith("Demand!C3: The cell holds a formula with no stored value.")


def test_a19_formula_with_a_stored_value(tmp_path):
    assert cell(solve(_write_with_xlsxwriter(tmp_path / "case.xlsx", 110)), "Costs", "Yearly", year=2026) == near(48.18)


def whole_units_case():
    units = (
        candidate(f"{size} MW", None, annuity=cost * M / size, unit_size=size, whole_units="yes")
        for size, cost in ((60, 7), (40, 5))
    )
    return case(130, *units, weight=YEAR, settings={"variant": "mip-build"})


@pytest.mark.parametrize("method", METHODS)
def test_a20_whole_units(method):
    results = solve(whole_units_case(), method=method)
    assert (results.npv, results.gap) == near((17 * M, 0))
    assert list(results["Plants"]["Capacity [MW]"]) == near([60, 80])
    assert npv(whole_units_case(), variant="lp") == near(130 * 7 / 60 * M)


def test_a20_no_time_is_no_plan():
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(whole_units_case(), time_limit=0)
    assert raised.value.status == "time limit"


def test_a_contradiction_names_its_rules():
    def with_cap(cap):
        coal = plant("Coal", 100, 20, minimum_output=0.6, fuel="Coal", heat_rate=10)
        return case(
            100,
            coal,
            plant("Gas", 100, 70),
            fuels=[{"fuel": "Coal", "price": 0}],
            fuel_limits=[always(10 * cap, fuel="Coal")],
        )

    assert npv(with_cap(60)) == near(4000)
    with pytest.raises(epm.NoPlanError, match=r"(?s)minimum output: Coal in 2030.*fuel limit: Coal \(fuel_limits!B2\)"):
        epm.solve(with_cap(50))
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(with_cap(50), method="decompose")
    assert raised.value.status == "infeasible"
