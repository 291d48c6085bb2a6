"""The features that come from medea and Grimsel, on cases whose cost is worked out here."""

import math

import pytest
from kit import always, binds, candidate, case, cell, line, near, npv, plant, problems, solve, solve_stated, store
from small_cases import CHEAP_GAS, chp_case, windy
from year_cases import daily

STEPS = [{"plant": "Fleet", "above": 0.5, "heat_rate": 7}, {"plant": "Fleet", "above": 0.8, "heat_rate": 12}]


def fleet(demand, *others, **cells):
    return case(
        demand, plant("Fleet", 100, fuel="Gas", heat_rate=5) | cells, *others, fuels=CHEAP_GAS, heat_rate_steps=STEPS
    )


def test_rising_heat_rate_steps():
    tables = fleet([40, 70, 100], plant("Oil", 10, 100))
    binds("output_in_steps", tables, 2000 + (2500 + 1400) + (2500 + 2100 + 10 * 100 + 10 * 120))
    results = solve(tables | {"carbon_price": [always(1)]})
    assert cell(results, "Emissions", "CO2") == near(0.2 * (200 + 390 + 580))
    assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([51, 71.4, 122.4])


def test_heat_rate_steps_grow_with_what_is_built():
    # From 125 MW, one more saves 0.5 x 20 of fuel, and below that 0.5 x 70 + 0.3 x 50.
    binds(
        "heat_rate_step_limit", fleet(100, status="candidate", capacity=None, annuity=20), 2500 + 62.5 * 50 + 37.5 * 70
    )


def test_steps_of_a_fuel_that_must_be_burnt_are_flagged():
    tables = fleet(50) | {"fuel_contracts": [always(1000, fuel="Gas", untaken_price=20)]}
    assert "out of order" in " ".join(solve(tables).warnings)


def river(demand, base=0, flow=0.5, **more):
    plants = plant("River", 100, profile="Flow"), plant("Base", 60, 10), plant("Dear", 200, 50)
    return case(demand, *plants, profiles={"Flow": flow}, run_of_river=[{"plant": "River", "base_share": base}], **more)


def test_a_river_is_held_back_within_its_window():
    binds("river_energy", river([60, 180]), 120 * 10 + 20 * 50)
    binds("base_share", river([60, 180], base=0.8), 80 * 10 + 60 * 50)
    binds("above_base", river([60, 180], base=0.8), 80 * 10 + 60 * 50)
    assert cell(solve(river([10, 20], flow=[0.9, 0.1])), "Plants", "Curtailed") == near(0.07)
    assert solve_stated(river([60, 180], base=0.8), cut=1).npv == near(3800)


@pytest.mark.slow
def test_a_week_begins_on_monday_and_ends_with_its_month():
    def cost(start, window="week"):
        tables = river(0)
        sheets = {"profiles": [{"Flow": 0.5}], "run_of_river": [{"plant": "River", "window": window}]}
        return npv(daily([60, 180], *tables["plants"], days=2, start=start, **sheets)) / 4380

    apart = 10 * 10 + 60 * 10 + 70 * 50
    assert [cost("2019-01-05"), cost("2019-01-06"), cost("2019-01-31")] == near([2200, apart, apart])
    assert cost("2019-01-05", "day") == near(apart)


def test_a_river_with_a_pond_is_synchronous_and_holds_no_reserve_when_dry():
    assert npv(river(50, must_run=[{"fixed": 50}])) == near(0)
    tables = river(0, flow=0, spinning_reserve=[always(50)])
    tables["plants"][0]["reserve_share"] = 1
    assert npv(tables) == near(50 * 100)


def test_the_planning_reserve_covers_grid_losses():
    tables = case(100, candidate("Gas", None, annuity=1), zones=[{"zone": "A", "grid_losses": 0.1}])
    assert npv(tables | {"planning_reserve": [always(0.1)]}) == near(121)


def test_grid_losses():
    plants = plant("Cheap", 200, 10), plant("Dear", 200, 50, zone="B")
    tables = case({"A": 100, "B": 50}, *plants, lines=[line(40)])
    tables["zones"] = [{"zone": "A", "grid_losses": 0.1}, {"zone": "B", "grid_losses": 0.2}]
    results = solve(tables)
    assert results.npv == near((110 + 40) * 10 + 20 * 50)
    assert cell(results, "Balance", "Grid losses") == near(0.02)


def test_charging_bears_grid_losses_and_unserved_demand_does_not():
    tables = case(
        [0, 100], plant("Gas", 55, 10), storage=[store("Store", 20, 20)], zones=[{"zone": "A", "grid_losses": 0.25}]
    )
    results = solve(tables)
    assert results.npv == near((25 + 55) * 10 + (100 - 75 / 1.25) * 1000)
    assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([10, 800])


def test_a_line_priced_by_the_km():
    new = line(None, status="candidate", capex=100, length=50, capex_per_km=20, life=100)
    plants = plant("Cheap", 30, 10), plant("Dear", 100, 50, zone="B")
    results = solve(case({"A": 0, "B": 100}, *plants, lines=[new]))
    assert results.npv == near(30 * (10 + 11) + 70 * 50)
    assert [cell(results, "Costs", "Yearly", component="Lines", zone=zone) for zone in "AB"] == near([165e-6] * 2)
    assert "Fill in Length" in problems(case({"A": 0, "B": 1}, lines=[new | {"length": None}]))[0]


def piped(window="step", **cells):
    maker = {"converter": "Maker", "zone": "A", "status": "existing", "capacity": 500, "makes": "H2", "efficiency": 0.5}
    return case(
        {"A": 0, "B": 5},
        plant("Cheap", 500, 10),
        plant("Dear", 500, 50, zone="B"),
        carriers=[{"carrier": "H2", "window": window, "shortfall_price": 300}],
        carrier_demand=[always(0.05, carrier="H2", zone="B")],
        converters=[maker],
        lines=[line(40, carrier="H2", loss=0.1) | cells],
    )


@pytest.mark.slow
@pytest.mark.parametrize("window", ["step", "season"])
def test_a_pipe_carries_its_carrier_and_no_power(window):
    results = solve(piped(window))
    assert results.npv == near(5 * 50 + 40 * 20 + 14 * 300)
    assert cell(results, "Carrier balance", "Received", pool="B") == near(0.036)
    assert (cell(results, "Balance", "Imports"), set(results["Trade"]["Carrier"])) == (0, {"H2"})
    assert npv(piped(window, status="candidate", capacity=None, annuity=7)) == near(250 + 50 / 0.9 * 27)


def test_a_pipe_gives_no_reserve():
    tables = piped(capacity_credit=1) | {
        "planning_reserve": [always(0, zone="B")],
        "spinning_reserve": [always(1, zone="B")],
    }
    tables["plants"][1]["capacity_credit"] = 0
    tables["settings"].append({"setting": "line_reserve_share", "value": 1})
    tables["lines"][0]["capacity"] = 500
    assert npv(tables) == near(250 + 50 / 0.9 * 20 + 5 * 100_000 + 100)


@pytest.mark.slow
def test_a_target_counts_what_is_curtailed_or_not():
    sun = candidate("Sun", None, annuity=50, profile="Sun", renewable="yes")
    tables = case(
        [10, 90], sun, plant("Gas", 100, 10), profiles={"Sun": [1, 0.1]}, settings={"surplus_penalty": "firm"}
    )
    assert npv(tables | {"renewable_targets": [always(0.22)]}) == near(10 * 50 + 89 * 10 + 11 * 300)
    assert npv(tables | {"renewable_targets": [always(0.22, curtailed_counts="yes")]}) == near(20 * 50 + 88 * 10)


def test_a_storage_unit_that_charges_only_from_renewables():
    plants = plant("Sun", 20, profile="Sun", renewable="yes"), plant("Coal", 50, 10), plant("Oil", 100, 90)
    tables = case([0, 100], *plants, profiles={"Sun": [1, 0]}, storage=[store("Store", 50, 50, renewable_only="yes")])
    binds("renewable_only", tables, 50 * 10 + 30 * 90)
    assert cell(solve(tables | {"renewable_targets": [always(0.1)]}), "Limits", "Reached") == near(20)


def gapped(**cells):
    peaker = candidate("Peaker", None, 200, annuity=1000, fills_the_gap="yes") | cells
    plants = plant("Gas", 80, 10, availability=0.5, retirement_year=2031), plant("Sun", 100, profile="Sun")
    return case([120, 70], peaker, *plants, profiles={"Sun": [0.6, 0]}, years=(2030, 2031))


@pytest.mark.slow
def test_a_peaker_fills_the_gap():
    results = solve(gapped())
    assert list(results["Schedule"].query("Name == 'Peaker'")["Built"]) == near([30, 40])
    assert results.npv == near(100 * 1000 + (80 * 10 + 50 * 200) + 130 * 200)
    assert cell(solve(gapped(unit_size=25, outage_rate=0.2)), "Schedule", "Built") == near(100)
    assert cell(solve(gapped(availability=0.5)), "Schedule", "Built") == near(140)
    assert cell(solve(gapped(availability=0.5), plan=results), "Schedule", "Built") == near(70)
    assert any("cannot fill the gap in 2031" in problem for problem in problems(gapped(capacity=50), "warning"))


def test_a_minimum_capacity_of_chp():
    cells = {"fixed_om": 1000, "earliest_closing_year": 2030}
    chp = plant("CHP", 100, 30, minimum_output=0.5, minimum_profile="Cold", **cells)
    tables = case(80, chp, plant("Idle", 100, 20, **cells), plant("Cheap", 100, 10), profiles={"Cold": 1})
    tables["capacity_limits"] = [always(60, chp_only="yes", bound="at least")]
    binds("capacity_limit", tables, 60_000 + 30 * 30 + 50 * 10)


def test_heat_has_its_own_variable_cost():
    tables = chp_case()
    for corner in tables["chp"]:
        corner["heat_o&m"] = 2
    assert npv(tables) == near(39_200 / 3 + 2 * (60 + 40 + 120))


def test_economic_surplus_by_who_receives_it():
    plants = plant("Cheap", 100, 10, technology="Coal", fixed_om=2), plant("Dear", 100, 50, zone="B")
    tables = case({"A": [20, 90], "B": [60, 60]}, *plants, lines=[line(40)])
    results = solve(tables)  # the prices are 10 and 50 in A, and 50 in B
    for column, in_a, in_b in (
        ("Consumers pay", 4700, 6000),
        ("Consumer surplus", 110_000 - 4700, 120_000 - 6000),
        ("Producer surplus", 4000, 0),
        ("Congestion rent", 800, 800),
        ("Fixed costs", 200, 0),
    ):
        assert list(results["Who gains"][f"{column} [USD million]"] * 1e6) == near([in_a, in_b])
    coal = results["Market value"].set_index("Technology").loc["Coal"]
    assert coal["Market value [USD/MWh]"] == near(5600 / 160)
    assert coal["Against the mean price [share]"] == near(35 / 30)


@pytest.mark.parametrize(
    "tables", [piped(), chp_case(), river([60, 180], base=0.8, zones=[{"zone": "A", "grid_losses": 0.1}])]
)
def test_the_total_surplus_is_what_demand_is_worth_less_the_cost(tables):
    results = solve(tables)
    price = tables.get("carriers", [{}])[0].get("shortfall_price", 1000)
    worth = 1000 * (1000 * cell(results, "Balance", "Demand") + price * cell(results, "Carrier balance", "Demand"))
    assert cell(results, "Who gains", "Total surplus") * 1e6 == near(worth - results.npv)


def test_what_is_built_at_the_margin_makes_no_profit():
    plants = (
        candidate("Base", None, 10, annuity=100, technology="Base"),
        candidate("Peak", None, 70, annuity=20, technology="Peak"),
    )
    assert list(solve(case([100, 60, 30], *plants))["Market value"]["Profit [USD million]"] * 1e6) == near([0, 0])


def test_firm_demand_has_no_consumer_surplus():
    results = solve(case(10, plant("Gas", 20, 5), settings={"value_of_lost_load": "firm"}))
    assert math.isnan(results["Who gains"]["Consumer surplus [USD million]"][0])


@pytest.mark.parametrize(
    ("tables", "level", "words"),
    [
        (fleet(1, heat_rate=8), "error", "falls here, from 8 to 7"),
        (fleet(1) | {"commitment": [{"plant": "Fleet"}]}, "error", "not on Commitment"),
        (fleet(1) | {"heat_rate_steps": [STEPS[0] | {"above": 1}]}, "error", "never runs above this"),
        (river(1) | {"run_of_river": [{"plant": "Base"}]}, "error", "no profile"),
        (river(1, storage=[store("S", 1, 1)]) | {"run_of_river": [{"plant": "S"}]}, "error", "No row of Plants"),
        (windy(need={"technology": "Wind", "fixed": 5}), "error", "give it a Minimum output"),
        (windy(need={"zone": "A"}), "error", "gives no need"),
        (fleet(1) | {"storage": [store("S", 1, 1, renewable_only="yes")]}, "warning", "can draw nothing"),
        (daily([1], plant("P", 1, 1), days=9, observed_generation=[{"energy": 1}]), "warning", "a part of a year"),
        (gapped(status="existing", capacity=1), "error", "cannot fill a gap"),
        (fleet(1) | {"external_costs": [{"harm": "Air", "per_tonne": 5}]}, "error", "go together"),
        (fleet(1) | {"external_costs": [{"harm": "Air"}]}, "error", "gives no cost"),
        (fleet(1) | {"observed_generation": [{"year": 2015, "energy": 1}]}, "error", "2015 is not a model year"),
        (
            piped() | {"carrier_pools": [{"carrier": "H2", "zone": z, "pool": "P"} for z in "AB"]},
            "warning",
            "of no use",
        ),
    ],
)
def test_an_input_mistake_is_reported(tables, level, words):
    assert any(words in problem for problem in problems(tables, level)), problems(tables, level)
