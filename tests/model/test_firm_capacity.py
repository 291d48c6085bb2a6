"""Capacity credits by storage duration and by a dry year's water, credit curves, and firm imports."""

import random

import numpy as np
import pytest
from kit import always, binds, by_step, candidate, case, cell, day, line, near, npv, plant, problems, solve, store
from scipy.optimize import linprog
from year_cases import HOUR, daily, hours, stamped

import epm
from epm.case.conditions import each_condition

SEASONS = [*day(1, 4380, 24, "Wet"), *day(1, 4380, 24, "Dry")]


def reserve(demand, *plants, margin=0, settings=None, **sheets):
    """Returns a case in which energy is free, and each missing firm MW costs 1,000."""
    settings = {"firm_duration": 4, "planning_reserve_penalty": 1000} | (settings or {})
    free = plant("Energy", 1000, capacity_credit=0)
    return case(demand, free, *plants, settings=settings, **{"planning_reserve": [always(margin)]} | sheets)


def firm(tables, name, **options):
    return cell(solve(tables, **options), "Firm capacity", "Firm", name=name)


def dam(wet, dry, lake=240, demand=100, **cells):
    return reserve(
        demand,
        time=SEASONS,
        storage=[store("Dam", 100, lake) | cells],
        reservoirs=[{"store": "Dam"}],
        inflows=by_step(SEASONS, Dam=[wet, dry]),
    )


def curve(technology, *segments, **area):
    return [{"technology": technology, "above": mw, "capacity_credit": credit} | area for mw, credit in segments]


def solar(name="PV", size=1000, **cells):
    return candidate(name, size, technology="Solar", annuity=200) | cells


SOLAR = {"technologies": [{"technology": "Solar"}], "credit_curves": curve("Solar", (0, 0.5), (100, 0.25), (200, 0.1))}


def test_storage_counts_for_the_power_that_it_holds_for_the_firm_duration():
    battery = store("B", 100, 50, discharge_efficiency=0.8, outage_rate=0.1)
    assert firm(reserve(100, storage=[battery]), "B") == near(0.9 * 50 * 0.8 / 4)
    assert firm(reserve(100, storage=[battery | {"energy": 800}]), "B") == near(90)
    assert firm(reserve(100, storage=[battery | {"capacity_credit": 0.7}]), "B") == near(70)
    assert firm(reserve(100, storage=[battery], settings={"firm_duration": None}), "B") == near(90)


def test_storage_that_is_sized_separately_buys_the_energy_for_its_credit():
    battery = store("B", None, None, status="candidate", annuity=100, energy_annuity=50)
    tables = reserve(100, storage=[battery])
    binds("firm_energy", tables, 100 * (100 + 4 * 50))
    assert not any("Capacity credit" in warning for warning in problems(tables, "warning"))


@pytest.mark.parametrize(
    ("wet", "dry", "lake", "expected"),
    [
        (0, 0, 1e6, 0),  # a lake that no river fills
        (20, 5, 0, 5),  # with no lake it follows the river
        (20, 5, 40, 5 + 40 / 4),
        (20, 5, 4380, (5 + 1) * 6),  # the lake adds 1 MW through the dry season
        (20, 5, 1e6, 12.5 * 6),  # the year's mean
        (90, 50, 1e6, 100),
    ],
)
def test_a_dam_holds_what_its_river_and_lake_give_in_the_dry_season(wet, dry, lake, expected):
    assert firm(dam(wet, dry, lake), "Dam") == near(expected)


def test_only_the_peak_seasons_set_the_credit_of_a_dam():
    assert firm(dam(10, 0, 4380, demand=[100, 50]), "Dam") == near(10 * 6)
    assert firm(dam(10, 0, 1e6, demand=[50, 100]), "Dam") == near(5 * 6)


def test_the_water_of_a_candidate_dam_does_not_grow_with_its_turbine():
    tables = dam(5, 5, status="candidate", capacity=500, energy_status="existing", annuity=100)
    binds("firm_energy", tables, 30 * 100 + 70 * 1000)
    assert "too little water" in solve(tables)["Shortfalls"].to_string()


def test_a_lake_upstream_firms_the_dam_below_only_with_water_that_it_can_catch():
    def cascade(upper):
        tables = dam(10, 0, 4380)
        tables["storage"].append(store("Upper", 0, 1e6))
        tables["reservoirs"].append({"store": "Upper", "releases_to": "Dam", "downstream_yield": 2})
        return tables | {"inflows": by_step(SEASONS, Dam=[10, 0], Upper=[upper, 0])}

    assert firm(cascade(1), "Dam") == near((1 + 2) * 6)
    assert firm(cascade(0), "Dam") == near(1 * 6)


@pytest.mark.parametrize("seed", range(4))
def test_the_credit_of_a_dam_is_what_an_lp_of_its_year_can_hold(seed):
    draw, names = random.Random(seed), "ABCDE"
    spans, flows = ([draw.uniform(low, high) for _ in names] for low, high in ((500, 3000), (0, 15)))
    time, lake = (
        [day(1, weight, 24, name)[0] for name, weight in zip(names, spans, strict=True)],
        draw.uniform(500, 2e4),
    )
    tables = dam(0, 0, lake) | {"time": time, "inflows": by_step(time, Dam=flows)}
    tables["demand_by_step"] = by_step(time, A=100)
    # The firm MW, and the level at the start of each season.
    rows = np.c_[np.array(spans) / 6, np.roll(np.eye(5), 1, axis=1) - np.eye(5)]
    best = linprog([-1, *[0] * 5], rows, np.multiply(spans, flows), bounds=[(0, 100), *[(0, lake)] * 5])
    assert firm(tables, "Dam") == near(-best.fun)


def test_a_seasonal_energy_limit_is_spread_over_the_peak_hours_after_the_minimum_output():
    def hydro(**cells):
        seasons = [{"plant": "Hydro", "Wet": 0.9, "Dry": 0.1}]
        return reserve(100, plant("Hydro", 100, **cells), time=SEASONS, availability=seasons)

    assert firm(hydro(), "Hydro") == near(60)
    assert firm(hydro(minimum_output=0.05), "Hydro") == near(5 + 5 * 6)
    assert firm(reserve(100, plant("Gas", 100, availability=0.85, outage_rate=0.1)), "Gas") == near(90)


def test_a_pond_moves_the_water_above_its_base_output_to_the_peak():
    pond = [{"plant": "River", "window": "day", "base_share": 0.5}]
    tables = reserve(100, plant("River", 100, profile="Flow"), profiles={"Flow": 0.1}, run_of_river=pond)
    assert firm(tables, "River") == near(5 + 5 * 6)


def test_every_condition_has_the_credits_of_the_driest():
    tables = dam(10, 10)
    tables["plants"] += [plant("Hydro", 100, availability=0.2), plant("River", 100, profile="Flow")]
    tables["profiles"] = by_step(SEASONS, Flow=[0.8, 0.4])
    dry = [{"condition": "Dry", "probability": 0.2, "plant": name, "factor": 0.5} for name in ("Dam", "Hydro", "River")]
    read = epm.read(tables | {"hydro_conditions": [{"condition": "Normal", "probability": 0.8}, *dry]})
    for _, _, own in each_condition(read):
        rows = solve(own)["Firm capacity"].set_index("Name").loc[["Dam", "Hydro", "River"]]
        assert list(rows["Firm [MW]"]) == near([5 * 6, 60, 20]) and set(rows["Basis"]) == {"dry-year water"}
    assert any("own water stands for a dry year" in note for note in problems(tables, "note"))


def test_solar_thermal_counts_for_its_store_and_its_field():
    def csp(**cells):
        row = {"plant": "CSP", "profile": "Sun", "turbine_efficiency": 0.4, "solar_multiple": 2, "store_hours": 2}
        time = day(2, 4380, 12)
        sheets = {"profiles": {"Sun": [0.1, 0]}, "solar_thermal": [row | cells]}
        return reserve([50, 100], plant("CSP", 100), time=time, **sheets)

    assert firm(csp(), "CSP") == near(50)
    assert firm(csp(store_hours=10), "CSP") == near(200 * 0.1 * 12 / 4)


def test_a_credit_curve_stops_a_technology_where_its_next_megawatt_no_longer_pays():
    tables = reserve(100, solar(), **SOLAR)
    binds("credit_curve", tables, 200 * 200 + 25 * 1000)
    results = solve(tables)
    assert cell(results, "Firm capacity", "Capacity credit", name="PV") == near(75 / 200)
    assert cell(results, "Planning reserve", "Margin") == near(-25)
    assert "Credit curves" in results["Shortfalls"].to_string() and "2,000 from PV" in results["Shortfalls"].to_string()


def test_a_plant_with_its_own_credit_keeps_it_and_fills_the_start_of_the_curve():
    tables = reserve(100, solar(), plant("Old", 150, technology="Solar", capacity_credit=0.2), **SOLAR)
    assert (firm(tables, "Old"), firm(tables, "PV")) == (near(30), near(50 * 0.25))
    assert any("keep their own Capacity credit" in warning for warning in problems(tables, "warning"))


def test_storage_on_a_curve_still_needs_its_energy():
    battery = store("B", None, None, status="candidate", technology="Solar", annuity=100, energy_annuity=50)
    results = solve(reserve(50, storage=[battery], **SOLAR))
    assert (cell(results, "Plants", "Capacity", plant="B"), cell(results, "Plants", "Storage")) == near((100, 200))


def test_a_zone_gets_its_share_of_a_wider_curve_unless_it_has_its_own():
    plants = (plant(f"PV {zone}", 200, technology="Solar", zone=zone) for zone in "AB")
    tables = reserve({"A": 75, "B": 25}, *plants, lines=[line(100)], zonal_reserve=[always(0, zone="B")], **SOLAR)
    results = solve(tables)
    assert cell(results, "Planning reserve", "Firm plants") == near(50 + 25 + 20)
    assert cell(results, "Zonal reserve", "Firm plants") == near(25 * 0.5 + 25 * 0.25 + 150 * 0.1)
    results = solve(tables | {"credit_curves": SOLAR["credit_curves"] + curve("Solar", (0, 0.3), zone="B")})
    assert cell(results, "Zonal reserve", "Firm plants") == near(60)
    assert cell(results, "Planning reserve", "Firm plants") == near(75 + 60)


def test_a_rejected_candidate_is_worth_the_credit_of_the_next_megawatt():
    battery = store("B", None, None, status="candidate", duration=1, annuity=5000)
    tables = reserve(100, solar(annuity=400), plant("Old", 150, technology="Solar"), storage=[battery], **SOLAR)
    results = solve(tables)
    assert [cell(results, "Not built", "Worth less fixed O&M", name=name) for name in ("PV", "B")] == near([250, 250])


@pytest.mark.parametrize(
    ("segments", "message"),
    [
        (((0, 0.2), (100, 0.3)), "rises from 0.2 to 0.3"),
        (((50, 0.2),), "no credit for its first 50 MW"),
        (((0, 20),), "type 20% or 0.2"),
    ],
)
def test_a_curve_must_start_at_zero_and_fall(segments, message):
    [error] = problems(reserve(100, solar(), **SOLAR | {"credit_curves": curve("Solar", *segments)}))
    assert message in error


def imports(*rows, **sheets):
    trade = [always(40, zone="A", external_zone="X", direction="import") | row for row in rows]
    return reserve(100, time=SEASONS, external_trade=trade, external_prices=by_step(SEASONS, X=50), **sheets)


def test_a_firm_import_counts_with_its_limit_in_the_worst_peak_season():
    results = solve(
        imports({"capacity_credit": 0.5}, {"season": "Dry", "All years": 30}, zonal_reserve=[always(0, zone="A")])
    )
    assert [cell(results, table, "Firm imports") for table in ("Planning reserve", "Zonal reserve")] == near([15, 15])
    assert results.npv == near(2 * 85 * 1000)
    assert npv(imports({})) == near(100 * 1000)


def test_an_export_or_an_unlimited_import_cannot_be_firm():
    assert "export gives no firm" in problems(imports({"capacity_credit": 1, "direction": "export"}))[0]
    assert "no real limit" in problems(imports({"capacity_credit": 1, "All years": 1e9}))[0]


def random_system(seed):
    draw, time = random.Random(seed), [*day(4, 1095, 6, "Wet"), *day(4, 1095, 6, "Dry")]
    new = {"status": "candidate", "unit_size": 10, "whole_units": "yes", "life": 30}
    return reserve(
        {zone: [draw.uniform(50, 100) for _ in time] for zone in "AB"},
        *(solar(f"PV {zone}", zone=zone, annuity=draw.uniform(10, 90), **new) for zone in "AB"),
        candidate("Gas", 500, annuity=900, **new),
        margin=0.15,
        time=time,
        years=(2030, 2035),
        lines=[line(200)],
        zonal_reserve=[always(0.1, zone="B")],
        firm_transfers=[always(20, line="AB")],
        storage=[
            store("Battery", 50, None, zone="B", annuity=draw.uniform(100, 400), energy_fixed_om=60, **new),
            store("Dam", 100, None, duration=draw.uniform(2, 200), annuity=draw.uniform(100, 600), **new),
        ],
        reservoirs=[{"store": "Dam"}],
        inflows=by_step(time, Dam=[draw.uniform(0, 12) for _ in time]),
        **SOLAR,
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_firm_capacity_holds_however_the_case_is_solved(seed):
    tables = random_system(seed)
    best = solve(tables)
    assert npv(tables, method="decompose") == near(best.npv) == npv(tables, plan=best)
    assert npv(tables, variant="mip-build") >= best.npv * (1 - 1e-9)
    assert npv(tables | {"settings": [*tables["settings"], {"setting": "foresight", "value": 1}]}) >= best.npv * (
        1 - 1e-9
    )
    coarse = solve(epm.read(tables, resolution="12h"), plan=best)
    assert cell(coarse, "Firm capacity", "Firm") == near(cell(best, "Firm capacity", "Firm"))


def test_picked_days_keep_the_credit_that_a_dam_has_in_the_whole_year():
    sheets = {"storage": [store("Dam", 100, 24)], "reservoirs": [{"store": "Dam"}], "planning_reserve": [always(0)]}
    tables = daily([100], plant("Gas", 100), settings={"firm_duration": 4}, **sheets)
    tables["inflows"] = stamped(hours(365, every=24 * HOUR), Dam=[1] * 31 + [10] * 334)
    assert firm(epm.pick_days(tables, 3).case, "Dam") == near((1 + 24 / 744) * 6)
    tables["storage"][0] |= {"energy_status": "candidate", "energy_annuity": 1000, "energy": 1000}
    assert any("differs from the whole year's: Dam" in warning for warning in epm.pick_days(tables, 3).warnings)
