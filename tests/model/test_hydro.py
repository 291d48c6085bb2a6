"""Each constraint of reservoirs binds, on a case whose cost is worked out here."""

import random

import pytest
from conftest import ROOT
from kit import always, binds, by_step, case, cell, day, near, npv, plant, problems, solve, solve_stated, store

import epm
from epm.audit import audit

HOURS = {"X": 1000, "Y": 1000, "Z": 500}
NEW = {"status": "candidate", "energy": 100, "annuity": 1}
TIMES = pytest.mark.parametrize("kind", ["long steps", "representative days", "real year"])


def reservoir_case(kind="long steps", *limits, **cells):
    time = [
        step
        for season, hours in HOURS.items()
        for step in day(1, hours, 1 if kind == "representative days" else hours, season)
    ]
    return case(
        [80, 80, 40],
        plant("Thermal", 100, 50),
        time=time,
        settings={"days_follow_on": kind == "real year"},
        storage=[store("Dam", 100, 30_000, discharge_efficiency=0.9, **cells)],
        reservoirs=[{"store": "Dam"}],
        inflows=by_step(time, Dam=[10, 150, 10]),
        reservoir_limits=[{"store": "Dam"} | limit for limit in limits],
    )


@TIMES
def test_a_reservoir_carries_water_between_seasons(kind):
    binds("reservoir_level", reservoir_case(kind), 2_975_000)
    results = solve(reservoir_case(kind))
    assert list(results["Water"]["Mean water value [USD/MWh]"]) == near([0.9 * 50, 0, 0.9 * 50])
    assert cell(results, "Water", "Spilt") == near(150 - 80 / 0.9 - 30)
    assert cell(results, "Balance", "Generation") == near(200 - 20)


@pytest.mark.slow
@TIMES
def test_level_limits_leave_less_to_carry(kind):
    assert npv(reservoir_case(kind, {"lowest_level": 0.2})) == near(2_975_000 + 6000 * 0.9 * 50)
    assert npv(reservoir_case(kind, {"highest_level": 1}, {"season": "Y", "highest_level": 0.5})) == near(
        2_975_000 + 15_000 * 45
    )


@pytest.mark.slow
@TIMES
def test_a_seasons_limits_hold_from_its_start(kind):
    assert npv(reservoir_case(kind, {"season": "Y", "lowest_level": 0.5})) == near(2_975_000 + 15_000 * 45)


def test_a_dam_that_is_installed_for_a_part_of_a_period_owes_that_part():
    span, limits = [{"year": 2032, "first_year": 2030, "last_year": 2034}], [{"store": "Upper", "least_output": 0.01}]
    tables = cascade(
        {"retirement_year": 2033}, years=span, settings={"lives": "calendar years"}, reservoir_limits=limits
    )
    assert cell(solve(tables), "Limits", "Limit") == near(6)


def test_a_lake_that_costs_nothing_is_warned_of():
    assert any("costs nothing" in problem for problem in problems(cascade(NEW), "warning"))


def test_level_limits_by_step():
    binds("lowest_level", reservoir_case("real year", {"lowest_level": 0.2}), 2_975_000 + 6000 * 45)
    binds("highest_level", reservoir_case("real year", {"highest_level": 0.5}), 2_975_000 + 15_000 * 45)


@TIMES
def test_a_season_begins_at_its_given_level(kind):
    binds("boundary_level", reservoir_case(kind, {"season": "Y", "first_level": 0.1}), 2_975_000 + 3000 * 45)


def test_the_minimum_output_of_a_season():
    tables = reservoir_case("long steps", {"season": "X", "least_output": 36})
    tables["plants"] = [plant("Thermal", 100, 50), plant("Cheap", 100, 10, profile="Early")]
    tables["profiles"] = by_step(tables["time"], Early=[1, 0, 0])
    # Of the 40.5 GWh that the dry seasons get, 36 must go where they save only 10.
    binds("least_output", tables, (80 - 36) * 10_000 + (20 - 4.5) * 50_000)


def cascade(upper=None, lower=None, link=None, demand=100, **sheets):
    return case(
        demand,
        plant("Thermal", 200, 50),
        storage=[
            store("Upper", 10, 0) | (upper or {}),
            store("Lower", 100, 0, discharge_efficiency=0.8) | (lower or {}),
        ],
        reservoirs=[
            {"store": "Upper", "releases_to": "Lower", "downstream_yield": 0.5} | (link or {}),
            {"store": "Lower"},
        ],
        **{"inflows": [{"Upper": 30, "Lower": 5}]} | sheets,
    )


def test_what_is_released_and_spilt_feeds_the_next():
    results = solve(cascade(link={"spill_cost": 1}))
    assert results.costs == near({"Variable O&M": (100 - 10 - 0.8 * (15 + 5)) * 50, "Spill": 20})
    assert cell(results, "Water", "Mean water value", store="Upper") == near(0.5 * 0.8 * 50 - 1)


def test_a_river_runs_past_a_dam_that_is_not_there_yet():
    later = {"status": "committed", "start_year": 2035, "annuity": 0}
    binds("water_passes", cascade(later, link={"spill_cost": 1}), (100 - 0.8 * 20) * 50)


def test_pumps_draw_from_the_reservoir_below():
    """The 10 MWh below are lifted by free sun, and then fall through both turbines."""
    tables = cascade(
        {"capacity": 50, "energy": 100, "charge_power": 50, "cycle": "open"},
        {"energy": 10, "cycle": "open", "first_level": 1},
        demand=[0, 100],
        inflows=[{"Upper": 0}],
        profiles={"Sun": [1, 0]},
    )
    tables["plants"].append(plant("Sun", 100, profile="Sun"))
    assert npv(tables) == near((100 - 20 - 8) * 50)


def test_a_reservoir_is_renewable_unless_it_pumps():
    target = {"renewable_targets": [always(0.26)]}
    assert npv(cascade(**target)) == near(74 * 50)
    assert cell(solve(cascade({"charge_power": 1}, **target)), "Limits", "Missed by") == near(10)


@pytest.mark.parametrize("cells", [{"cycle": "open"}, {"cycle": "day"}, {"cycle": "year"}])
def test_storage_loses_a_share_of_its_state_of_charge_each_hour(cells):
    plants = plant("Sun", 100, profile="Sun"), plant("Thermal", 100, 50)
    stores = [store("S", 100, 100, standing_loss=0.1, **cells)]
    sheets = {"time": day(2, 2, 2), "profiles": {"Sun": [1, 0]}, "settings": {"days_follow_on": "yes"}}
    assert npv(case([0, 50], *plants, storage=stores, **sheets)) == near((100 - 81) * 50)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_way_the_model_is_stated_changes_no_cost_and_more_water_never_raises_it(seed):
    draw, real = random.Random(seed), seed % 2
    time = [step for season in "XYZ" for step in day(3, 2 * (1 if real else draw.randint(1, 90)), 2, season)]
    time = [step | {"weight": time[at - at % 3]["weight"]} for at, step in enumerate(time)]

    def tables(wetter=0):
        own = random.Random(seed)
        new = {"status": "candidate", "capacity": 60, "energy": 300, "annuity": 20, "energy_annuity": 1}
        return cascade(
            {"capacity": 40, "energy": 900, "charge_power": 20, "charge_efficiency": 0.8},
            new,
            demand=[own.uniform(20, 150) for _ in time],
            time=time,
            settings={"days_follow_on": bool(real)},
            inflows=by_step(time, Upper=[own.uniform(0, 60) + wetter for _ in time], Lower=3),
            reservoir_limits=[
                {"store": "Upper", "lowest_level": 0.1},
                {"store": "Upper", "season": "Y", "first_level": 0.3},
            ],
        )

    cost = npv(tables())
    for options in ({"cut": "year"}, {"cut": 1}, {"method": "decompose"}):
        results = solve_stated(tables(), **options)
        assert (results.npv, results.audit) == (near(cost), "passed"), results.warnings
    assert npv(tables(wetter=5)) <= cost


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (cascade(link={"releases_to": "Upper"}), "The water of Upper comes back to it"),
        (cascade(link={"releases_to": "Thermal"}), "Thermal is not a reservoir"),
        (cascade(inflows=[{"Upper": 1, "Thermal": 1}]), "Thermal is not a reservoir"),
        (reservoir_case("long steps", {"lowest_level": 0.6, "highest_level": 0.5}), "above the highest level"),
        (
            reservoir_case("long steps", {"season": "X", "first_level": 0.5}, cycle="day"),
            "carries no water between seasons",
        ),
        (cascade(NEW, link={"spill_cost": 1}), "its whole river would then be paid for"),
        (
            reservoir_case("real year", {"season": "X", "highest_level": 0.5}, {"season": "Y", "lowest_level": 0.7}),
            "seasons meet",
        ),
        (reservoir_case("real year", standing_loss=0.5), "would lose all"),
    ],
)
def test_an_input_mistake_is_refused(tables, words):
    assert any(words in problem for problem in problems(tables)), problems(tables)


def test_the_audit_finds_water_that_is_made_up():
    results = solve(reservoir_case())
    spoilt = results["Water by step"].assign(**{"Spilt [MW]": 0.0})
    failures = audit(epm.read(reservoir_case()), results.tables | {"Water by step": spoilt}, results.npv, "lp").failures
    assert any("Levels begin and end as their cycle says" in failure for failure in failures)


@pytest.mark.slow
def test_the_hydro_cascade_case():
    results = solve(ROOT / "cases" / "hydro_cascade.xlsx")
    assert results.warnings == [] and cell(results, "Schedule", "Built", name="Delta weir") > 0
    water = results["Water"].groupby(["Year", "Store"]).sum(numeric_only=True)
    gained, lost = water.iloc[:, :3].sum(axis=1), water.iloc[:, 3:5].sum(axis=1)
    assert list(gained) == near(list(lost))


@pytest.mark.parametrize(
    ("cells", "rows", "warnings"),
    [
        ({}, [], 1),
        ({}, [{"technology": "Hydro", "X": 0.5, "Y": 1, "Z": 1}], 1),
        ({"availability": 0.45}, [], 0),
        ({}, [{"plant": "Dam", "X": 0.5, "Y": 1, "Z": 1}], 0),
    ],
)
def test_a_reservoir_that_inherits_a_capacity_factor_gets_a_warning(cells, rows, warnings):
    tables = reservoir_case(technology="Hydro", **cells)
    tables |= {"technologies": [{"technology": "Hydro", "availability": 0.45}], "availability": rows}
    assert not problems(tables)
    assert sum("Dam has its own inflow" in warning for warning in problems(tables, "warning")) == warnings
