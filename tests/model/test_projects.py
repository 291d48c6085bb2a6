"""Retrofits, linked projects, budgets, pollutants and user-defined limits."""

import pytest
from kit import M, always, binds, candidate, case, cell, day, line, near, npv, plant, solve, store
from small_cases import COAL, FUELS, PEAKER, RETROFIT

TWO_SEASONS = day(1, 1000, season="Wet") + day(1, 1000, season="Dry")


def test_a_retrofit_takes_the_place_of_what_retires():
    clean = candidate("Clean", None, 10, annuity=5)
    tables = case(
        100, plant("Old", 50, 40), clean, PEAKER, retrofits=[{"plant": "Clean", "replaces": "Old", "ratio": 0.8}]
    )
    # 40 MW at 15 and 10 more from the peaker cost less than 50 MW at 40.
    binds("retrofit", tables, 40 * 15 + 60 * 100)
    assert cell(solve(tables), "Schedule", "Retired", name="Old") == near(50)


def test_a_plant_retires_early_only_to_make_room():
    tables = case(
        0,
        plant("Old", 50, fixed_om=9),
        candidate("New", 20, annuity=5),
        retrofits=[{"plant": "New", "replaces": "Old"}],
    )
    binds("closed_for_retrofit", tables, 30 * 9 + 20 * 5)


def test_a_battery_on_a_coal_site_is_built_in_the_year_that_the_coal_retires():
    battery = store("Battery", None, None, status="candidate", annuity=3, duration=1)
    demand = [
        {"year": year, "step": step, "A": mw * (step == 2)}
        for year, mw in ((2030, 0), (2031, 0), (2032, 80))
        for step in (1, 2)
    ]
    plants = plant("Coal", 30, 500, retirement_year=2031), plant("Sun", 999, profile="Sun"), PEAKER
    tables = case(
        None,
        *plants,
        time=day(2),
        years=(2030, 2031, 2032),
        demand_by_step=demand,
        profiles={"Sun": [1, 0]},
        storage=[battery],
        retrofits=[{"plant": "Battery", "replaces": "Coal"}],
    )
    assert npv(tables) == near(2 * 30 * 3 + 50 * 100)


def test_minimum_output_on_chosen_days():
    time = day(1, name="Peak", minimum_output="yes") + day(1, name="Low", minimum_output="no")
    assert npv(case(50, plant("Cheap", 100, 10), plant("Dear", 100, 50, minimum_output=0.3), time=time)) == near(
        70 * 10 + 30 * 50
    )


def test_minimum_and_maximum_new_capacity():
    plants = candidate("Sun", None, annuity=5, technology="PV"), candidate("Wind", None, annuity=200), PEAKER
    tables = case(100, *plants, years=(2025, 2030))
    most = always(8, technology="PV", country="A", bound="at most", counted="each year")
    binds("new_capacity", tables | {"new_capacity": [most]}, 8 * 5 + 92 * 100 + 5 * (48 * 5 + 52 * 100))
    assert npv(tables | {"new_capacity": [{"asset": "Wind", "bound": "at least", 2030: 10}]}) == near(
        6 * 100 * 5 + 5 * 10 * 200
    )
    assert npv(tables | {"new_capacity": [always(30, asset="Sun", bound="at most")]}) == near(6 * (30 * 5 + 70 * 100))


@pytest.mark.slow
def test_planning_reserve_by_zone():
    zones = [{"zone": zone, "country": "Land"} for zone in "AB"]
    tables = case(
        {"A": 0, "B": 50},
        plant("Free", 999),
        zones=zones,
        lines=[line(80, capacity_credit=0.5)],
        settings={"planning_reserve_penalty": 7},
    )
    assert npv(tables | {"planning_reserve": [always(0.2, zone="B"), always(0.2, country="Land")]}) == near(
        (60 - 40) * 7
    )


def test_spinning_reserve_from_unused_line_capacity():
    # Each MW left unused gives half a MW of reserve, which saves 30, for 20 more of running cost.
    plants = plant("Cheap", 999, 10), plant("Dear", 999, 30, zone="B")
    settings = {"line_reserve_share": 0.5, "spinning_reserve_penalty": 60}
    assert npv(
        case(
            {"A": 0, "B": 100},
            *plants,
            lines=[line(100)],
            spinning_reserve=[always(20, country="B")],
            settings=settings,
        )
    ) == near(60 * 10 + 40 * 30)


def test_a_co2_cap_on_one_zone():
    zones = [{"zone": zone, "country": "Land"} for zone in "AB"]
    tables = case(
        {"A": 100, "B": 0},
        COAL,
        COAL | {"plant": "Far", "zone": "B", "variable_om": 3},
        weight=100,
        zones=zones,
        lines=[line(100)],
        fuels=FUELS,
    )
    assert npv(tables | {"co2_caps": [always(4000, zone="A")]}) == near(10_000 * 20 + 6000 * 3)


def test_an_emission_rate():
    tables = case(100, COAL, plant("Clean", 100, 50), time=TWO_SEASONS, fuels=FUELS, emission_rates=[always(0.6)])
    binds("emission_rate", tables, 2000 * (60 * 20 + 40 * 50))
    assert (cell(solve(tables), "Limits", "Limit"), cell(solve(tables), "Limits", "Shadow price")) == near(
        (120_000, 30)
    )


def test_other_pollutants():
    factors = [
        {"pollutant": "NOx", "fuel": "Coal", "factor": 0.001},
        {"pollutant": "nox", "fuel": "Coal", "technology": "Scrubbed", "factor": 0.0002},
    ]
    plants = COAL, COAL | {"plant": "Twin", "technology": "Scrubbed", "capacity": 50}, PEAKER
    tables = case(
        100,
        *plants,
        time=TWO_SEASONS,
        fuels=FUELS,
        emission_factors=factors,
        pollutant_caps=[always(600, pollutant="NOx")],
    )
    # The scrubbed plant emits 200 t; the other 400 t allow 40 GWh.
    binds("pollutant_cap", tables, 140_000 * 20 + 60_000 * 100)
    assert cell(solve(tables), "Pollutants", "Emitted") == near(600)


def test_a_budget_on_overnight_capital():
    sun = candidate("Sun", None, capex=M, life=25, technology="PV", start_year=2031)
    tables = case(100, sun, PEAKER, weight=1000, years=(2030, 2031))
    binds("capital_budget", tables | {"capital_budget": [always(30 * M)]}, 30 * 40_000 + 170 * 100_000)
    spread = [{"technology": "PV", "years_before": before, "share": share} for before, share in ((1, 0.75), (0, 0.25))]
    results = solve(tables | {"capital_budget": [always(30 * M, counted="each year")], "construction": spread})
    assert results.npv == near(40 * 40_000 + 160 * 100_000)
    assert results["Spending"][["Calendar year", "Spent [USD million]"]].to_numpy().tolist() == [
        near([2030, 30]),
        near([2031, 10]),
    ]


def test_contracted_trade():
    plants = plant("Cheap", 999, 20), plant("Dear", 999, 80, zone="B")
    tables = case(
        {"A": 50, "B": 50},
        *plants,
        time=TWO_SEASONS,
        lines=[line(100)],
        trade_contracts=[always(10, season="Dry") | {"from": "B", "to": "A"}],
    )
    binds("trade_contract", tables, 1000 * (100 * 20 + 40 * 20 + 60 * 80))


def test_projects_that_exclude_one_another():
    plants = candidate("High dam", 60, annuity=30), candidate("Low dam", 40, annuity=5), PEAKER
    tables = case(100, *plants, project_links=[{"project": "High dam", "link": "excludes", "other": "Low dam"}])
    binds("project_excludes", tables, 60 * 30 + 40 * 100, variant="mip-build")


def test_a_project_that_needs_another():
    link = line(200, status="candidate", annuity=9, unit_size=100)
    tables = case(
        {"A": 20, "B": 0},
        candidate("Dam", 60, annuity=30),
        PEAKER,
        lines=[link],
        project_links=[{"project": "Dam", "link": "needs", "other": "AB"}],
    )
    binds("project_needs", tables, 20 * 30 + 100 * 9, variant="mip-build")
    binds("installed_if_allowed", tables, 20 * 30 + 100 * 9, variant="mip-build")


def test_the_cost_of_supply_has_trade_and_existing_debt():
    plants = plant("Cheap", 999, 20), plant("Dear", 999, 80, zone="B")
    results = solve(
        case({"A": 50, "B": 100}, *plants, weight=1000, lines=[line(40)], existing_debt=[always(2 * M, country="A")])
    )
    # The 40 GWh traded are valued at 50, halfway between the two prices.
    assert list(results["Cost of supply"]["Cost of supply [USD/MWh]"]) == near(
        [(90 * 20 - 40 * 50 + 2000) / 50, (60 * 80 + 40 * 50) / 100]
    )
    assert results.npv == near(1000 * (90 * 20 + 60 * 80))
    assert cell(results, "Overview", "With existing debt") == near((90 * 20 + 60 * 80 + 2000) / 150)


def test_a_user_defined_limit():
    plants = candidate("Sun", None, annuity=5000, technology="PV"), candidate("Gas", None, 30, annuity=2000), PEAKER

    def limited(bound, *terms):
        return case(
            100,
            *plants,
            time=TWO_SEASONS,
            own_limits=[always(0, limit="Mine", bound=bound)],
            own_limit_terms=[{"limit": "Mine"} | term for term in terms],
        )

    backed = limited(
        "at least",
        {"quantity": "capacity", "asset": "Gas"},
        {"quantity": "new capacity", "technology": "PV", "factor": -0.25},
    )
    binds("own_limit", backed, 100 * 5000 + 25 * 2000)
    assert npv(
        limited("at most", {"quantity": "output", "asset": "Sun"}, {"quantity": "demand", "factor": -0.4})
    ) == near(40 * 5000 + 60 * 62_000)
    mixed = limited(
        "exactly", {"quantity": "output", "asset": "Gas"}, {"quantity": "capacity", "asset": "Sun", "factor": -2}
    )
    assert [npv(mixed), npv(mixed, method="decompose")] == near([50 * 5000 + 50 * 62_000] * 2)
    assert npv(
        limited("at most", {"quantity": "capacity", "asset": "Sun"}, {"quantity": "peak demand", "factor": -0.4})
    ) == near(40 * 5000 + 60 * 62_000)


def test_a_retrofit_may_be_smaller_than_the_whole_unit_that_it_retires():
    tables = case(
        90, plant("Old", 100, 50, unit_size=100), candidate("New", 90, 10, annuity=6, unit_size=90), retrofits=RETROFIT
    )
    assert npv(tables, variant="mip-build") == near(90 * 16)


@pytest.mark.parametrize("foresight", [1, 50])
def test_a_myopic_plan_retrofits_in_its_first_year(foresight):
    tables = case(
        90,
        plant("Old", 100, 50),
        candidate("New", 90, 10, annuity=6),
        years=(2030, 2031),
        retrofits=RETROFIT,
        settings={"foresight": foresight},
    )
    assert npv(tables) == near(2 * 90 * 16)


def test_a_committed_retrofit_retires_its_plant_in_dispatch_too():
    new = plant("New", 60, 10, status="committed", start_year=2031, annuity=0)
    tables = case(200, plant("Old", 100, 50), new, PEAKER, years=(2030, 2031), retrofits=RETROFIT)
    assert npv(tables, dispatch_only=True) == near(100 * 50 + 60 * 10 + 40 * 50 + 200 * 100)


def test_a_retrofit_that_does_not_apply():
    tables = case(
        100,
        plant("Old", 50, 40),
        candidate("New", 50, 10, annuity=5),
        PEAKER,
        retrofits=[RETROFIT[0] | {"applies": "no"}],
    )
    assert npv(tables) == near(50 * 40 + 50 * 15)
