"""Each constraint of capacity expansion and of policy binds, on a case whose cost is worked out here."""

import pytest
from kit import M, always, binds, candidate, case, cell, day, line, near, npv, plant, solve

PEAKER = plant("Peaker", 1000, 100)
TWO_SEASONS = day(1, 10, season="Wet") + day(1, 30, season="Dry")
COAL = plant("Coal", 100, fuel="Coal", heat_rate=10, technology="Steam")
FUELS = [{"fuel": "Coal", "price": 2, "co2": 0.1}]


def test_capacity_is_what_was_built():
    binds("installed_capacity", case(40, candidate("Gas", 30, annuity=7), PEAKER), 30 * 7 + 10 * 100)


def test_identical_plants_share_only_what_they_have():
    tables = case(40, plant("Old", 10), candidate("Cheap", 20, annuity=5), candidate("Dear", 20, annuity=9))
    binds("fleet_capacity", tables, 20 * 5 + 10 * 9, audited=False)
    assert list(solve(tables)["Plant dispatch"]["Output [MW]"]) == near([10, 20, 10])


def test_build_limit_counts_the_years_that_a_model_year_stands_for():
    tables = case(100, candidate("Sun", None, annuity=1, build_limit=10), PEAKER, years=(2025, 2030))
    assert npv(tables) == near(10 + 90 * 100 + 5 * (60 + 40 * 100))


def test_nothing_runs_before_its_start_or_in_its_retirement_year():
    tables = case(10, plant("Free", 10, start_year=2031, retirement_year=2033), PEAKER, years=(2030, 2031, 2032, 2033))
    assert npv(tables) == near(2 * 10 * 100)


def test_a_build_pays_the_capex_of_its_own_year():
    sun = candidate("Sun", None, capex=200, life=10, technology="Solar")
    demand = [{"zone": "A", "year": 2030, "peak": 10}, {"zone": "A", "year": 2031, "peak": 30}]
    tables = case(None, sun, years=(2030, 2031), capex_trends=[{"technology": "Solar", 2030: 1, 2032: 0.5}]) | {
        "demand": demand
    }
    assert npv(tables) == near(2 * 10 * 20 + 20 * 20 * 0.75)


@pytest.mark.parametrize(("renews", "cost"), [("no", 10 * 5 + 10 * 100), ("yes", 2 * 10 * 5)])
def test_a_new_asset_expires_unless_it_renews(renews, cost):
    new = plant("New", 10, status="committed", start_year=2030, capex=5, life=1, renews=renews)
    assert npv(case(10, new, PEAKER, years=(2030, 2031))) == near(cost)


def test_economic_retirement_waits_for_its_year():
    old = plant("Old", 100, fixed_om=7, earliest_closing_year=2031)
    assert npv(case(30, old, years=(2030, 2031))) == near(100 * 7 + 30 * 7)


def test_what_is_retired_stays_retired():
    demand = [{"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 0), (2031, 50))]
    old = plant("Old", 100, fixed_om=7, earliest_closing_year=2030)
    assert npv(case(None, old, years=(2030, 2031)) | {"demand": demand}) == near(2 * 50 * 7)


def test_a_vintage_is_retired_only_once():
    # Closing the 2030 vintage in place of the 2031 one would let the capacity come back when that vintage ends.
    gas = candidate("Gas", None, annuity=1, fixed_om=50, life=3, earliest_closing_year=2030, build_limit=10)
    demand = [
        {"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 0), (2031, 10), (2032, 0), (2033, 20))
    ]
    tables = case(None, gas, PEAKER, years=range(2030, 2034)) | {"demand": demand}
    binds("retirement_limit", tables, (3 * 10 + 10) + 50 * (10 + 20) + 10 * 50, audited=False)


def test_retiring_early_cancels_no_annuity():
    new = plant(
        "New", 10, status="committed", start_year=2030, annuity=9, fixed_om=4, life=30, earliest_closing_year=2031
    )
    assert npv(case(0, new, years=(2030, 2031))) == near(2 * 10 * 9 + 10 * 4)


def test_integer_units_are_built_and_retired():
    whole = {"unit_size": 30, "whole_units": "yes"}
    binds("integer_units", case(40, candidate("Gas", None, annuity=7, **whole)), 60 * 7, variant="mip-build")
    assert npv(
        case(40, plant("Old", 90, fixed_om=7, earliest_closing_year=2030, **whole)), variant="mip-build"
    ) == near(60 * 7)


@pytest.mark.slow
def test_integer_lines():
    link = line(300, status="candidate", annuity=15, unit_size=75, whole_units="yes")
    tables = case({"A": 0, "B": 100}, plant("Cheap", 500, 20), plant("Dear", 500, 80, zone="B"), lines=[link])
    assert npv(tables, variant="mip-build") == near(100 * 20 + 150 * 15)
    assert npv(tables, variant="lp") == near(100 * 20 + 100 * 15)


def test_cost_of_capital_by_asset_then_zone_then_setting():
    def annuity(rate):
        return 1000 * rate / (1 - (1 + rate) ** -10)

    new = {"status": "committed", "capex": 1000, "life": 10}
    plants = (
        plant("Own", 1, cost_of_capital=0.03, **new),
        plant("Zonal", 1, **new),
        plant("General", 1, zone="B", **new),
    )
    tables = case(
        {"A": 0, "B": 0},
        *plants,
        settings={"cost_of_capital": 0.1},
        zones=[{"zone": "A", "cost_of_capital": 0.2}, {"zone": "B"}],
    )
    assert npv(tables) == near(annuity(0.03) + annuity(0.2) + annuity(0.1))


def test_a_span_of_years_discounted_exactly_with_annuities_in_advance():
    new = plant("New", 1, status="committed", start_year=2030, capex=1000, life=10)
    settings = {"discount_rate": 0.05, "discounting": "exact", "annuity_timing": "start-of-year"}
    assert npv(case(0, new, years=[{"year": 2035, "first_year": 2030, "last_year": 2039}], settings=settings)) == near(
        1000
    )


def test_planning_reserve_over_the_coincident_peak():
    zones = [{"zone": "A", "country": "Land"}, {"zone": "B", "country": "Land"}]
    plants = plant("Old", 100, capacity_credit=0.5), candidate("New", 20, annuity=7)
    tables = case(
        {"A": [60, 20], "B": [10, 40]},
        *plants,
        zones=zones,
        lines=[line(99, capacity_credit=1)],
        planning_reserve=[always(0.2, country="Land")],
        settings={"planning_reserve_penalty": 11},
    )
    binds("planning_reserve", tables, 20 * 7 + (84 - 70) * 11)
    assert cell(solve(tables), "Planning reserve", "Shadow price") == near(11)


@pytest.mark.slow
def test_inbound_lines_count_by_their_mean_over_seasons():
    limits = [always(10, line="AB", season="Dry")]
    tables = case(
        {"A": 0, "B": 50},
        plant("Free", 50, zone="B"),
        time=TWO_SEASONS,
        lines=[line(30, capacity_credit=1)],
        line_limits=limits,
    )
    assert npv(tables | {"planning_reserve": [always(0.5, country="B")]}) == near((75 - 50 - 20) * 100_000)


def test_the_credit_of_a_profile_is_its_output_in_the_peak_window():
    plants = plant("Sun", 100, profile="Sun"), plant("Firm", 100, capacity_credit=0)
    tables = case(
        [100, 97, 50],
        *plants,
        profiles={"Sun": [0.2, 0.4, 1]},
        planning_reserve=[always(0)],
        settings={"planning_reserve_penalty": 1},
    )
    assert npv(tables) == near(100 - 30)
    assert npv(tables | {"capacity_credits": [always(0.9, plant="Sun")]}) == near(100 - 90)


def test_the_most_exact_fuel_price_wins():
    prices = [always(3, fuel="Coal"), always(5, fuel="Coal", country="B")]
    plants = COAL, COAL | {"plant": "Other", "zone": "B"}
    assert npv(case({"A": 10, "B": 20}, *plants, fuels=FUELS, fuel_prices=prices)) == near(10 * 30 + 20 * 50)


def test_a_fuel_limit_by_zone_spares_the_rest_of_its_country():
    zones = [{"zone": zone, "country": "Alba"} for zone in "AB"]
    plants = COAL, PEAKER, COAL | {"plant": "Other", "zone": "B"}
    limits = [always(300, fuel="Coal", zone="A")]
    tables = case({"A": 100, "B": 50}, *plants, zones=zones, fuels=FUELS, fuel_limits=limits)
    binds("fuel_limit", tables, 30 * 20 + 70 * 100 + 50 * 20)
    results = solve(tables)
    assert [cell(results, "Limits", column, area="A") for column in ("Limit", "Reached", "Shadow price")] == [
        near(300),
        near(300),
        near((100 - 20) / 10),
    ]


def test_fuel_limit_is_shared_between_seasons():
    tables = case(100, COAL, PEAKER, time=TWO_SEASONS, fuels=FUELS, fuel_limits=[always(25_000, fuel="Coal")])
    binds("fuel_limit", tables, 2500 * 20 + 1500 * 100)
    binds("share_of_limit", tables, 2500 * 20 + 1500 * 100)
    assert cell(solve(tables), "Limits", "Shadow price") == near((100 - 20) / 10)


def test_a_generation_limit_does_not_bind_an_identical_plant_outside_it():
    limits = [always(1, technology="Steam")]
    tables = case(
        100,
        COAL,
        COAL | {"plant": "Twin", "technology": "Engine", "capacity": 10},
        PEAKER,
        time=TWO_SEASONS,
        fuels=FUELS,
        generation_limits=limits,
    )
    binds("generation_limit", tables, 1400 * 20 + 2600 * 100)


def test_carbon_price_begins_in_its_first_year():
    results = solve(case(10, COAL, years=(2030, 2031, 2032), fuels=FUELS, carbon_price=[{2031: 30, 2033: 50}]))
    assert results.costs["Carbon"] == near(10 * (0 + 30 + 40))


def test_co2_cap_with_its_backstop():
    tables = case(
        100,
        COAL,
        plant("Clean", 20, 40),
        time=TWO_SEASONS,
        fuels=FUELS,
        co2_caps=[always(3000, country="A")],
        settings={"co2_backstop": 70},
    )
    binds("co2_cap", tables, 3200 * 20 + 800 * 40 + 200 * 70)
    assert cell(solve(tables), "Limits", "Missed by") == near(200)


def test_renewable_target():
    tables = case(
        100,
        plant("Cheap", 100, 10),
        plant("Green", 100, 45, renewable="yes"),
        time=TWO_SEASONS,
        renewable_targets=[always(0.3)],
    )
    binds("renewable_target", tables, 2800 * 10 + 1200 * 45)
    assert cell(solve(tables), "Limits", "Shadow price") == near(35)


def test_capital_limit_is_on_discounted_annuities():
    years = [{"year": 2030, "weight": 4, "discount_factor": 0.5}]
    tables = case(
        100,
        candidate("Sun", None, annuity=0.1 * M),
        PEAKER,
        weight=3000,
        years=years,
        settings={"capital_limit": 12 * M},
    )
    binds("capital_limit", tables, 12 * M + 2 * 40 * 3000 * 100)
    assert cell(solve(tables), "Limits", "Shadow price") == near(2)


def test_the_state_of_charge_is_carried_across_a_block_boundary():
    binds("boundary_link", case([0, 100], plant("Coal", 100, 20, ramp_up=0.3), PEAKER), 30 * 20 + 70 * 100, cut=1)
