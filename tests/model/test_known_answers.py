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
def test_the_annuity_is_right_at_a_zero_cost_of_capital(rate, annuity):
    assert npv(case(0, committed(100, M, 20), settings={"cost_of_capital": rate})) == pytest.approx(annuity, abs=500)


@pytest.mark.parametrize(("discounting", "cost"), [("exact", 112.494), ("EPM", 113.849)])
def test_the_cost_of_capital_sets_the_annuity_and_the_discount_rate_its_npv(discounting, cost):
    settings = {"cost_of_capital": 0.1, "discount_rate": 0.05, "discounting": discounting}
    assert npv(case(0, committed(100, M, 2), years=(2030, 2031), settings=settings)) == pytest.approx(cost * M, abs=500)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("discounting", "cost", "exponents"), [("exact", 11.982, (0, 1, 2)), ("EPM", 12.353, (0, 0.5, 1.5))]
)
def test_costs_are_discounted_to_the_first_year(discounting, cost, exponents):
    settings = {"discount_rate": 0.1, "discounting": discounting}
    results = solve(case(10, plant("Gas", 10, 50), weight=YEAR, years=(2030, 2031, 2032), settings=settings))
    assert results.npv == pytest.approx(cost * M, abs=500)
    assert list(results["Years"]["Discount factor"]) == near([1.1**-exponent for exponent in exponents])


def test_only_annuities_within_the_horizon_are_paid():
    hydro = candidate("Hydro", 10, capex=10 * M, life=30, start_year=2031)
    results = solve(
        case(10, plant("Diesel", 10, 150), hydro, weight=YEAR, years=(2030, 2031), settings={"cost_of_capital": 0.1})
    )
    assert results.npv == pytest.approx((13.14 + 10.608) * M, abs=500)
    assert cell(results, "Investment", "Annuities left") == 29
    assert cell(results, "Investment", "Left to pay") == pytest.approx(29 * 10.608, abs=0.01)


@pytest.mark.parametrize(("annuity", "built", "cost"), [(400_000, 0, 4.38), (300_000, 10, 3.876)])
def test_storage_is_built_only_if_it_pays_for_its_capital(annuity, built, cost):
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


def test_reported_costs_equal_the_objective():
    gas = plant("Gas", 10, status="committed", annuity=100_000, fuel="Gas", heat_rate=10)
    results = solve(case(10, gas, weight=YEAR, years=(2025, 2030), fuels=[{"fuel": "Gas", "price": 5}]))
    assert results.npv == near(32.28 * M)
    assert results.costs == near({"Fuel": 6 * 4.38 * M, "Capital": 6 * M})
    assert cell(results, "Costs", "Discounted") == cell(results, "Overview", "Discounted cost") == near(32.28)


@pytest.mark.slow
@pytest.mark.parametrize("status", ["existing", "committed"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_plant_runs_in_the_last_year_of_its_life_and_not_after(status, method, variant):
    free = plant("Free", 100, status=status, start_year=2025, life=25, capex=0)
    results = solve(
        case(100, free, plant("Gas", 100, 50), weight=YEAR, years=(2025, 2049, 2050)), variant=variant, method=method
    )
    assert [cell(results, "Plants", "Capacity", plant="Free", year=year) for year in (2049, 2050)] == [100, 0]
    assert results.npv == cell(results, "Costs", "Yearly", year=2050) * M == near(43.8 * M)


def test_capacity_is_retired_only_once():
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


def test_a_line_committed_between_model_years_is_built_and_paid_for():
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


def test_the_weight_of_a_step_does_not_change_the_state_of_charge():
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
def test_storage_counts_each_representative_day_by_its_weight(cycle, cost):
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


def test_simultaneous_charging_and_discharging_draws_a_warning():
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
        "storage unit Battery charges and discharges at once. This wastes 10 MWh" in warning
        for warning in results.warnings
    )


def test_simultaneous_flow_in_both_directions_draws_a_warning():
    results = solve(
        case(
            {"A": 10, "B": 0},
            plant("Must run", 15, minimum_output=1),
            lines=[line(100, loss=0.1)],
            settings={"surplus_penalty": 100},
        )
    )
    assert results.npv == near(0)
    assert any("line AB carries power both ways at once. This wastes 5 MWh" in warning for warning in results.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_prices_are_duals_divided_by_weight_and_discount_factor(method):
    years = [{"year": 2030, "weight": 5, "discount_factor": 0.8}]
    results = solve(case(150, plant("Coal", 100, 20), plant("Gas", 100, 70), weight=1000, years=years), method=method)
    assert cell(results, "Dispatch", "Price") == cell(results, "Prices", "Mean over hours") == near(70)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", [1, 5])
def test_a_carbon_cap_has_its_shadow_price(weight, method):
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


def test_storage_cannot_offer_the_same_mw_as_output_and_reserve():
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


def test_a_blank_ramp_limit_is_not_zero():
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


def test_a_formula_with_no_stored_value_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in _sheets_with_a_formula().items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "none.xlsx")
    for path in (tmp_path / "none.xlsx", _write_with_xlsxwriter(tmp_path / "placeholder.xlsx", 0)):
        (error,) = problems(path)
        assert error.startswith("Demand!C3: The cell holds a formula with no stored value.")


def test_a_formula_with_a_stored_value_is_read(tmp_path):
    assert cell(solve(_write_with_xlsxwriter(tmp_path / "case.xlsx", 110)), "Costs", "Yearly", year=2026) == near(48.18)


def integer_case():
    units = (
        candidate(f"{size} MW", None, annuity=cost * M / size, unit_size=size, whole_units="yes")
        for size, cost in ((60, 7), (40, 5))
    )
    return case(130, *units, weight=YEAR, settings={"variant": "mip-build"})


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_integer_builds_cost_more_than_the_lp_relaxation(method):
    results = solve(integer_case(), method=method)
    assert (results.npv, results.gap) == near((17 * M, 0))
    assert list(results["Plants"]["Capacity [MW]"]) == near([60, 80])
    assert npv(integer_case(), variant="lp") == near(130 * 7 / 60 * M)


def test_a_time_limit_of_zero_gives_no_plan():
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(integer_case(), time_limit=0)
    assert raised.value.status == "time limit"


def test_a_contradiction_names_its_constraints():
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
