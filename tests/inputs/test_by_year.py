"""Values by year, demand growth and the basis of grid losses."""

import numpy as np
import pytest
from kit import YEAR, always, by_step, candidate, case, cell, day, line, near, npv, plant, problems, solve, store

import epm
from epm.api.sources import open_study
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.schema import SHEETS
from epm.schema.columns import header_key
from epm.schema.technologies import TECHNOLOGIES

YEARS = (2030, 2035, 2040)
VOM = "Variable O&M"
BUILDING = ("capex", "annuity")


def dated(column, values=(), **cells):
    return {"column": column, **cells, **dict(values)}


def coal(*rows, **sheets):
    """Returns a case in which Own has a Variable O&M of 7, and Blank takes its technology's 5."""
    plants = plant("Own", 50, 7, technology="Coal"), plant("Blank", 50, None, technology="Coal")
    coal = {"technology": "Coal", "variable_om": 5, "fuel": "Coal", "heat_rate": 10}
    usual = {"technologies": [coal], "fuels": [{"fuel": "Coal", "price": 1}], "by_year": list(rows)}
    return case(100, *plants, years=YEARS, weight=YEAR, **usual | sheets)


def costs(read):
    return [unit.variable_om.tolist() for unit in read.units]


def changed(tables, *changes):
    """Returns the case of a scenario with these changes."""
    study = open_study(tables | {"scenarios": [{"scenario": "X"} | change for change in changes]})
    return study.case(study.tables(study.variations["X"].changes), "X")


@pytest.mark.parametrize(
    "rows, own, blank",
    [
        ([dated(VOM, {2030: 10, 2040: 20}, technology="Coal")], [7, 7, 7], [10, 15, 20]),
        ([dated(VOM, {2030: 10, 2040: 20})], [7, 7, 7], [10, 15, 20]),
        ([dated("vom [$/MWh]", {2035: 9}, name="own")], [7, 9, 9], [5, 5, 5]),
        ([dated(VOM, {2040: 1}, name="Blank"), dated(VOM, {2035: 8}, technology="Coal")], [7, 7, 7], [5, 8, 1]),
        ([dated(VOM, technology="Coal", growth="10%")], [7, 7 * 1.1**5, 7 * 1.1**10], [5, 5 * 1.1**5, 5 * 1.1**10]),
        ([dated(VOM, {2030: 1, 2038: 9}, name="Own", growth=0.1)], [1, 6, 9 * 1.21], [5, 5, 5]),
        ([dated(VOM, growth=0.1, base_year=2039), dated(VOM, name="Own", growth=0)], [7, 7, 7], [5, 5, 5.5]),
    ],
)
def test_own_row_then_own_cell_then_the_technologys_row_then_its_cell(rows, own, blank):
    read = epm.read(coal(*rows))
    assert costs(read) == [near(own), near(blank)]
    assert not read.warnings


def test_a_blank_cell_takes_the_first_value_in_earlier_years():
    read = epm.read(coal(dated("Outage rate", {2035: "10%", 2040: 0.2}, name="Own")))
    assert read.units[0].outage_rate.tolist() == [0.1, 0.1, 0.2]
    assert read.units[0].capacity_credit == near([0.9, 0.9, 0.8])


def test_plants_merge_in_the_years_in_which_they_are_alike():
    rows = dated(VOM, {2030: 5}, name="Own"), dated("Heat rate", {2035: 10, 2040: 11}, name="Own")
    read = epm.read(coal(*rows))
    assert [len(fleets_of(read, period, Options())) for period in read.periods] == [1, 1, 2]
    assert npv(coal(*rows)) == near(YEAR * (1500 + 5 * 1500 + 5 * 1550))


def test_capex_goes_by_the_year_of_building_and_fixed_om_by_the_year_of_running():
    plants = candidate("New", None, life=20), plant("Set", 10, status="committed", start_year=2032, life=20)
    rows = [dated("Capex", {2030: 2e5, 2040: 1e5}), dated("Fixed O&M", {2030: 1000, 2040: 2000}, name="New")]
    tables = case(100, *plants, years=YEARS, by_year=rows, settings={"value_of_lost_load": "firm"})
    new, committed = (unit.asset for unit in epm.read(tables).units)
    assert [vintage.annuity for vintage in new.vintages] == near([10_000, 7500, 5000])
    assert [vintage.capex for vintage in committed.vintages] == near([180_000])
    assert npv(tables) == near(11 * 100 * 10_000 + 10 * 10 * 9000 + 100 * (1000 + 5 * 1500 + 5 * 2000))


def test_where_tells_the_rows_of_one_name_apart():
    harms = [{"harm": "Smog", "per_output": 1}, {"harm": "Smog", "fuel": "Coal", "per_output": 2}]
    rows = dated("Per output", {2040: 10}, name="Smog"), dated("Per output", {2035: 20}, name="Smog", where="Coal")
    results = solve(coal(*rows, external_costs=harms))
    assert [cell(results, "External costs", "Yearly", year=year) * 1e4 / YEAR for year in YEARS] == near([3, 21, 30])


def everything(years):
    """Returns a given fleet that has each column that may go by year, but for those of building."""
    time = day(3, 1000, name="D1") + day(2, 2000, name="D2")
    gas = {"fuel": "Gas", "heat_rate": 8, "fixed_om": 2e4, "outage_rate": 0.05, "reserve_share": 0.2, "reserve_cost": 2}
    lossy = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9, "standing_loss": 0.01, "variable_om": 1}
    lossy |= {"fixed_om": 1e4, "energy_fixed_om": 100, "outage_rate": 0.1, "reserve_cost": 1, "ramp_cost": 0.1}
    converter = {"zone": "A", "status": "existing", "capacity": 30, "makes": "Heat", "efficiency": 0.8}
    return case(
        {"A": [60, 160, 110, 50, 170], "B": [10, 40, 30, 60, 20]},
        plant("Gas", 90, 3, ramp_cost=2, capture_rate=0.5, capture_cost=9, **gas),
        plant("CHP", 30, 2, **gas),
        plant("Tower", 10, 1, zone="B"),
        plant("Oil", 200, 150),
        time=time,
        years=[{"year": year, "weight": 1} for year in years],
        zones=[{"zone": "A", "grid_losses": 0.1}, {"zone": "B"}],
        settings={"loss_basis": "sent out"},
        fuels=[{"fuel": "Gas", "price": 5, "co2": 0.05}, {"fuel": "Wood", "price": 4, "co2": 0}],
        profiles={"Sun": [0.9, 0.1, 0.5, 0.8, 0]},
        other_fuels=[{"plant": "Gas", "fuel": "Wood", "heat_rate": 12}],
        commitment=[{"plant": "Gas", "minimum_stable_output": 0.6, "start_cost": 4, "part_load_penalty": 0.1}],
        storage=[store("Cells", 20, 40, cycle="year", **lossy), store("Dam", 5, 100, **lossy | {"charge_power": 1})],
        reservoirs=[{"store": "Dam", "spill_cost": 2}],
        inflows=by_step(time, Dam=9),
        solar_thermal=[
            {"plant": "Tower", "profile": "Sun", "turbine_efficiency": 0.4, "field_size": 60, "store_size": 50}
            | {"field_fixed_om": 100, "store_fixed_om": 10, "store_variable_om": 1}
        ],
        carriers=[{"carrier": "Heat", "window": "step"}],
        carrier_demand=[always(300, carrier="Heat", zone="A")],
        converters=[converter | {"converter": "Boiler", "variable_om": 1, "fixed_om": 1000}],
        chp=[{"plant": "CHP", "corner": "Hot", "carrier": "Heat", "power": 1, "heat": 1, "heat_om": 2}],
        lines=[line(40, loss=0.05, fixed_om=500, wheeling_charge=2, outage_rate=0.02)],
        spinning_reserve=[always(10)],
        reserve_products=[{"product": "Up", "activation_time": 10}],
        reserve_needs=[{"product": "Up", "fixed": 5}],
        reserve_providers=[{"plant": name, "cost": 1} for name in ("Gas", "Oil", "Cells", "Dam")],
        planning_reserve=[always(0.5)],
        demand_response=[{"programme": "Mill", "zone": "A", "kind": "shed", "capacity": 5, "price": 80}],
        external_costs=[
            {"harm": "Smog", "pollutant": "CO2", "per_tonne": 3, "per_fuel": 0.1, "per_output": 1, "per_capacity": 50}
            | {"in_the_npv": "yes"}
        ],
        fuel_contracts=[always(2e7, fuel="Gas", untaken_price=1)],
        power_contracts=[{"plant": "Oil", "capacity_payment": 5000, "take_or_pay": 0.5, "untaken_price": 3}],
        import_contracts=[
            {"contract": "Deal", "zone": "B", "status": "existing", "capacity": 20, "price": 90, "firm_share": 0.8}
            | {"capacity_charge": 2000, "take_or_pay": 0.8, "untaken_price": 9, "outage_rate": 0.05}
        ],
    )


def test_each_year_is_as_a_case_with_that_years_values_typed_in():
    both, first, last = everything((2030, 2040)), everything((2030,)), everything((2040,))
    keys, rows, missed = {header_key(key): key for key in last}, [], set()
    for sheet in (sheet for sheet in SHEETS if sheet is not TECHNOLOGIES):
        for column in (each for each in sheet.columns if each.by_year and each.key.split("_")[-1] not in BUILDING):
            given = [row for row in last.get(keys.get(header_key(sheet.name)), ()) if column.key in row]
            missed |= set() if given else {(sheet.name, column.name)}
            for row in given:
                row[column.key] *= 0.9
                name = row.get("plant") or row[sheet.keys[0]]
                rows.append(dated(column.name, {2040: row[column.key]}, sheet=sheet.name, name=name))
    assert not missed
    together = solve(both | {"by_year": rows})
    assert not [warning for warning in together.warnings if "By year" in warning]
    for year, tables in ((2030, first), (2040, last)):
        alone = solve(tables)
        for table, column in (("Costs", "Yearly"), ("Planning reserve", "Shortfall"), ("Market value", "Fixed costs")):
            assert cell(together, table, column, year=year) == near(cell(alone, table, column))
    assert npv(both | {"by_year": rows}, method="decompose") == near(together.npv)


@pytest.mark.parametrize(
    "row, place, words",
    [
        (dated("Life", {2030: 9}, name="Own"), "A2", "Life cannot go by year. These can go by year: Heat rate, Capex"),
        (dated("Availability", {2030: 1}, name="Own"), "A2", "goes by year on Availability"),
        (dated("Price", {2030: 1}, name="Coal"), "A2", "goes by year on Fuel prices"),
        (dated("Heat rat", {2030: 9}), "A2", "Did you mean 'Heat rate'?"),
        (dated(VOM, {2030: 9}, name="Owm"), "B2", "Did you mean 'Own'?"),
        (dated(VOM, {2030: 9}, name="Own", where="Gas"), "C2", "covers nothing"),
        (dated("Start cost", {2030: 9}, name="Own"), "B2", "has no row on Commitment"),
        (dated(VOM, {2030: 9}, sheet="Technologies"), "B2", "give the name under Technology"),
        (dated("Outage rate", {2030: 5}), "B2", "For 5 %, type 5% or 0.05"),
        (dated("Fixed O&M [$/kWh]", {2030: 5000}), "A2", "is stated in '$/kWh'"),
        (dated("Heat rate", {2030: 9, 2040: 0}, name="Own"), "C2", "0 in some years only"),
        (dated("Outage rate", {2030: 0.5}, growth=0.2), "B2", "out of range in 2035"),
        (dated(VOM, growth=3), "B2", "For 3 %, type 3%"),
        (dated(VOM, {"All years": 1, 2030: 2}), "B2", "both for all years and for single years"),
    ],
)
def test_a_bad_row_is_refused_at_its_cell(row, place, words):
    (problem,) = problems(coal(row))
    assert f"!{place}" in problem and words in problem


def test_two_rows_for_one_cell_and_a_name_on_two_sheets_are_refused():
    twice = dated(VOM, {2030: 1}, name="Own"), dated("VOM", {2030: 2}, name="OWN", sheet="Plants")
    assert "Row 2 gives Variable O&M for the same cell" in problems(coal(*twice))[0]
    grid = {"zones": [{"zone": "A"}, {"zone": "B"}], "lines": [line(10, "Own")]}
    assert "could be for Plants, Lines" in problems(coal(dated("Fixed O&M", {2030: 900}, name="Own"), **grid))[0]


def test_a_row_with_no_effect_gets_a_warning_unless_its_plant_is_left_out():
    hidden = coal(dated(VOM, {2030: 1}, technology="Coal"))
    hidden["plants"][1]["variable_om"] = 3
    assert "all that it covers has its own" in problems(hidden, "warning")[0]
    assert "begin too late" in problems(coal(dated(VOM, {2045: 1}, name="Own")), "warning")[0]
    excluded = coal(dated(VOM, {2030: 1}, name="Own"))
    excluded["plants"][0]["status"] = "excluded"
    assert not [problem for problem in problems(excluded, "warning") if "Variable O&M" in problem]


def change(kind, value, **cells):
    return {"change": kind, "column": VOM, "value": value} | cells


@pytest.mark.parametrize(
    "changes, own, blank",
    [
        ([change("scale", 2)], [14, 14, 2], [10, 20, 40]),
        ([change("scale", 2, name="Blank"), change("add", 1, name="Blank")], [7, 7, 1], [11, 21, 41]),
        ([change("set", 3)], [3, 3, 3], [3, 3, 3]),
        ([change("set", "blank", name="Own")], [5, 10, 20], [5, 10, 20]),
        ([change("scale", 2, sheet="Technologies")], [7, 7, 1], [10, 20, 40]),
        ([change("set", 3, sheet="Technologies")], [7, 7, 1], [3, 3, 3]),
        ([change("scale", 2, from_year=2035, to_year=2035)], [7, 14, 1], [5, 20, 20]),
        ([{"change": "exclude", "sheet": "By year", "name": "Own"}], [7, 7, 7], [5, 10, 20]),
    ],
)
def test_a_scenario_changes_the_values_by_year_too(changes, own, blank):
    tables = coal(dated(VOM, {2035: 10, 2040: 20}, technology="Coal"), dated(VOM, {2040: 1}, name="Own"))
    read = changed(tables, *changes)
    assert costs(read) == [near(own), near(blank)]
    assert not read.warnings


def test_growth_applies_on_top_of_a_scenario_and_can_be_changed():
    tables = coal(dated(VOM, {2030: 10, 2039: 10}, technology="Coal", growth=0.1))
    faster = {"change": "set", "sheet": "By year", "column": "Growth", "value": 0.2}
    assert costs(changed(tables, change("scale", 2, name="Blank")))[1] == near([20, 20, 22])
    assert costs(changed(tables, change("scale", 2), faster))[1] == near([20, 20, 24])
    assert costs(changed(coal(), change("add", 1, from_year=2035))) == [[7, 8, 8], [5, 6, 6]]
    with pytest.raises(epm.InputError, match="change their column on its own sheet"):
        changed(tables, {"change": "scale", "sheet": "By year", "value": 2})


def growing(*rows):
    return case(None, plant("Gas", 1000, 10), years=YEARS, weight=YEAR, Demand=[{"zone": "A"} | row for row in rows])


def peaks(read):
    return read.demand["A"].max(axis=1)


RATES = {"year": 2028, "peak": 100, "growth": 0.1}, {"year": 2033, "growth": 0.02}
GROWN = 100 * np.array([1.1**2, 1.1**5 * 1.02**2, 1.1**5 * 1.02**7])


@pytest.mark.parametrize(
    "rows, expected",
    [
        (RATES, GROWN),
        ([{"peak": 100, "growth": 0.1}], [100, 100 * 1.1**5, 100 * 1.1**10]),
        ([{"year": 2030, "peak": 100}, {"year": 2038, "peak": 180, "growth": 0.1}], [100, 150, 180 * 1.21]),
        ([{"year": 2030, "energy": 876}, {"year": 2039, "growth": 0.1, "factor": 2}], [200, 200, 220]),
    ],
)
def test_demand_grows_after_its_last_typed_year(rows, expected):
    read = epm.read(growing(*rows))
    assert peaks(read) == near(expected)
    assert not read.warnings


def test_growth_that_typed_years_override_or_that_has_no_demand_is_reported():
    typed = growing({"year": 2030, "peak": 100, "growth": 0.1}, {"year": 2035, "peak": 110})
    assert "given until 2035, so Growth has no effect before then" in problems(typed, "warning")[0]
    assert any("A has no demand to grow" in problem for problem in problems(growing({"growth": 0.1})))


def test_scenarios_on_some_years_keep_the_growth_of_demand():
    more = {"change": "scale", "sheet": "Demand", "value": 2, "from_year": 2035, "to_year": 2035}
    assert peaks(changed(growing(*RATES), more)) == near(GROWN * [1, 2, 1])
    assert peaks(changed(growing(*RATES), more | {"column": "Factor"})) == near(GROWN * [1, 2, 1])
    halt = more | {"change": "set", "column": "Growth", "value": 0, "to_year": 2036}
    assert peaks(changed(growing(*RATES), halt)) == near(GROWN / [1, 1, 1.02**2])
    steps = case(100, plant("Gas", 1000, 10), years=YEARS, Demand=[{"zone": "A", "year": 2034, "growth": 0.1}])
    assert peaks(epm.read(steps)) == near([100, 110, 100 * 1.1**6])
    for scaled in (more | {"column": "Factor"}, more | {"sheet": "Demand by step"}):
        assert peaks(changed(steps, scaled)) == near([100, 220, 100 * 1.1**6])


@pytest.mark.parametrize(
    "basis, bears, sent_out, charging",
    [("demand", "yes", 120, 1.2), ("sent out", "yes", 125, 1.25), ("sent out", "no", 125, 1)],
)
def test_grid_losses_by_their_basis_and_with_or_without_storage(basis, bears, sent_out, charging):
    tables = case(
        [0, 100],
        plant("Base", 100, 10),
        plant("Peaker", 100, 100),
        zones=[{"zone": "A", "grid_losses": 0.2}],
        storage=[store("Cells", 10, 10)],
        planning_reserve=[always(0)],
        settings={"loss_basis": basis, "storage_bears_losses": bears},
    )
    results = solve(tables)
    assert results.npv == near(10 * (100 + 10 * charging) + 100 * (sent_out - 110))
    assert 1000 * cell(results, "Balance", "Grid losses") == near(sent_out - 100 + 10 * (charging - 1))
    assert epm.read(tables).peak_sent_out(epm.read(tables).zones["A"]) == near([sent_out])
    assert 1e6 * cell(results, "Market value", "Purchases") == near(100 * charging)
