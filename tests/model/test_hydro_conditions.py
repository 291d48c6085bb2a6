"""Hydro conditions: one plan for dry and wet years, with results for each and for their mean."""

import json
from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

import numpy as np
import pytest
from kit import YEAR, M, always, by_step, candidate, case, cell, day, near, plant, problems, solve, store
from random_cases import random_case
from year_cases import hours, noise, stamped, year, year_case

import epm
from epm.case.conditions import each_condition
from epm.case.objects import as_object
from epm.model.part import Options
from epm.results.mean import RATIOS
from epm.solver import compile_case
from epm.solver.clock import Clock
from epm.solver.tuning import TUNING

METHODS = ("direct", "decompose")
WET = {"condition": "Wet"}
SEASONS = day(1, season="Rains") + day(1, season="Heat")


def dry(factor=0.4, probability=0.3, **cells):
    return {"condition": "Dry", "probability": probability, "plant": "Dam", "factor": factor} | cells


def dam_and_gas(*more, settings=None, **sheets):
    """Returns the worked case: a dam gives 100 MW in 70 % of years, and 40 MW in the others."""
    plants = plant("Dam", 100), candidate("Gas", 500, 50, annuity=100_000), *more
    settings = {"value_of_lost_load": 1000} | (settings or {})
    return case(100, *plants, weight=YEAR, settings=settings, **{"hydro_conditions": [WET, dry()]} | sheets)


def built(results, name):
    return cell(results, "Schedule", "Built", name=name)


@pytest.mark.parametrize("method", METHODS)
def test_one_plan_serves_the_dry_year_at_the_mean_cost(method):
    results = solve(dam_and_gas(), method=method)
    assert (built(results, "Gas"), results.npv, results.warnings) == (near(60), near(13.884 * M), [])
    assert {name: own.npv for name, own in results.conditions.items()} == {"Wet": near(6 * M), "Dry": near(32.28 * M)}
    assert cell(results, "Plants", "Output", plant="Gas") == near(0.3 * 525.6)
    table = results["Hydro conditions"].rename(columns=lambda header: header.partition(" [")[0]).set_index("Condition")
    figures = table[["Probability", "Real cost", "Hydro output", "Thermal output"]].to_numpy()
    assert figures == near(np.array([[0.7, 6, 876, 0], [0.3, 32.28, 350.4, 525.6], [1, 13.884, 718.32, 157.68]]))
    assert table["Mean price"]["Dry"] > 50 and set(results["Audit"]["Condition"]) == {"Wet", "Dry", "Mean"}


def test_the_mean_year_builds_too_little():
    mean_year = dam_and_gas(hydro_conditions=[], availability=[{"plant": "Dam", "S": 0.82}])
    plan = solve(mean_year)
    held = solve(dam_and_gas(), plan=plan)
    assert built(plan, "Gas") == near(18) and cell(held, "Overview", "Unserved") == near(0.3 * 42 * 8.76)
    assert cell(held, "Shortfalls by condition", "Amount", condition="Dry") == near(42 * 8.76)
    assert cell(held, "Shortfalls", "Amount") == near(0.3 * 42 * 8.76)
    assert [warning[:37] for warning in held.warnings if "served" in warning] == [
        "In Dry: Demand is not served in full:"
    ]


def test_the_dry_year_pays_for_the_capacity_that_it_needs():
    """A MW of oil would earn 100,000 / 0.3 + 20 x 8,760 in the dry year, and 30 % of that is 152,560."""
    tables = dam_and_gas(candidate("Oil", 100, 30, annuity=200_000))
    tables["plants"][0]["capacity"], tables["hydro_conditions"] = 125, [WET, dry(0.32)]
    results = solve(tables)
    assert cell(results.conditions["Dry"], "Prices", "Mean over hours") == near(50 + 100_000 / 0.3 / YEAR)
    assert cell(results, "Prices", "Mean over hours") == near(15 + 100_000 / YEAR)
    assert cell(results, "Not built", "Worth less fixed O&M", name="Oil") == near(152_560)


def test_a_shortfall_that_the_plan_accepts_is_not_blamed_on_the_gap():
    """In a dry year alone, gas would be built. At a chance of 1 %, it does not pay."""
    results = solve(dam_and_gas(hydro_conditions=[WET, dry(probability=0.01)]), method="decompose", gap=1e-4)
    assert built(results, "Gas") == 0 and "tighter gap" not in " ".join(results.warnings)
    assert results["Shortfalls"]["Cause"][0].startswith("In Dry: ")


def test_ratios_come_from_mean_sums_and_revenues_are_means_of_products():
    """Coal makes 20 MW at 10 in the wet year. In the dry one it makes 50, and oil 30 at 100."""
    plants = (
        plant("Dam", 80),
        plant("Coal", 50, fuel="Coal", heat_rate=10, technology="Coal"),
        plant("Oil", 100, 100, technology="Oil"),
    )
    fuels = [{"fuel": "Coal", "price": 1, "co2": 0.1}]
    results = solve(case(100, *plants, fuels=fuels, hydro_conditions=[WET, dry(0.25, 0.5)]))
    assert cell(results, "Market value", "Sales", technology="Coal") * M == near(2600)
    assert cell(results, "Market value", "Market value", technology="Coal") == near(2600 / 35)
    assert cell(results, "Market value", "Against the mean price", technology="Oil") == near(100 / 55)
    assert cell(results, "Plant dispatch", "Output", plant="Oil") == near(15)
    short = solve(case(100, *plants[:2], fuels=fuels, hydro_conditions=[WET, dry(0.25, 0.5)]))
    assert cell(short, "Emissions", "Intensity") == near(35 / 85)
    assert cell(short, "Overview", "Real cost per MWh served") == near(350 / 85)
    assert cell(short, "Cost of supply", "Cost of supply") == near(350 / 85)


def test_every_ratio_in_the_tables_is_known_to_be_averaged_rightly():
    """A new column that is a ratio belongs in `RATIOS` if its divisor depends on the operation, and else here."""
    remade = {"Overview", "Not built", "Calibration errors", "Hydro conditions", "Plants by condition"}
    remade |= {"LCOE", "Screening curves", "Screening crossings", "LCOE by capacity factor"}
    worked_out = {
        "Intensity",
        "Against the mean price",
        "Mean",
        "Share",
        *(column.partition(" [")[0] for _, column in RATIOS),
    }
    of_fixed_divisors = {
        "Capacity factor",
        "Capacity credit",
        "Margin",
        "Required margin",
        "Limit",
        "Use",
        "Against observed",
        "Mean over hours",
        "Mean over demand",
    }
    prices = ("price", "value", "Marginal cost", "Lowest", "Highest", "Price", "rror")
    unknown = [
        (name, header)
        for name, table in solve(case(1, plant("Gas", 1))).tables.items()
        for header in table
        for column, _, unit in [header.partition(" [")]
        if name not in remade
        and ("share" in unit or "%" in unit or ("/" in unit and not unit.endswith(("/year]", "/h]"))))
        if column not in worked_out | of_fixed_divisors and not any(word in column for word in prices)
    ]
    assert unknown == []


def water(tables, name="Dam"):
    """Returns a plant as it is in the last condition."""
    *_, own = each_condition(epm.read(tables))[-1]
    return next(unit for unit in own.units if unit.name == name)


def test_the_factor_scales_each_kind_of_water_up_to_the_turbine():
    def tables(*plants, **sheets):
        return case(10, *plants, time=SEASONS, hydro_conditions=[WET, dry(2)], **sheets)

    river = {"profiles": {"River": [0.8, 0.3]}}
    assert water(tables(plant("Dam", 9, availability=0.6))).availability.tolist() == [[1, 1]]
    assert water(tables(plant("Dam", 9, profile="River"), **river)).profile.tolist() == [[1, 0.6]]
    pond = water(tables(plant("Dam", 9, profile="River"), run_of_river=[{"plant": "Dam"}], **river)).pond
    assert pond.flow.tolist() == [[1.6, 0.6]]
    lake = {"storage": [store("Dam", 9, 99)], "reservoirs": [{"store": "Dam"}], "inflows": by_step(SEASONS, Dam=[8, 3])}
    assert water(tables(plant("Gas", 9), **lake)).storage.reservoir.inflow.tolist() == [[16, 6]]


def test_the_most_specific_row_gives_the_factor():
    rows = [
        dry(0.9, plant=None, technology="Hydro"),
        dry(0.5, None, season="Heat"),
        dry(0.2, None, from_year=2032),
        dry(0.1, None, from_year=2032, season="Rains"),
    ]
    plants = plant("Dam", 9, technology="Hydro"), plant("Weir", 9, technology="Hydro")
    tables = case(10, *plants, time=SEASONS, years=(2030, 2032), hydro_conditions=[WET, *rows])
    assert water(tables).availability.tolist() == [[0.9, 0.5], [0.1, 0.2]]
    assert water(tables, "Weir").availability.tolist() == [[0.9, 0.9]] * 2


@pytest.mark.parametrize(
    ("rows", "level", "words"),
    [
        ([dry(), WET | {"probability": 0.5}], "error", "add up to 80%"),
        ([WET, dry(probability=30)], "error", "Probability"),
        ([WET, dry(40)], "error", "Factor"),
        ([WET, dry(5)], "warning", "Factor"),
        ([WET, dry(), dry(probability=0.2, plant="Gas")], "error", "another probability"),
        ([WET, dry(None)], "error", "no Factor"),
        ([WET, dry(plant=None)], "error", "either one plant or one technology"),
        ([WET, dry(plant="Battery")], "error", "neither a plant nor a reservoir"),
        ([WET, dry(from_year=2020), dry(to_year=2040)], "error", "overlap"),
        ([WET, dry(from_year=2031, to_year=2030)], "error", "before From year"),
        ([WET, dry(from_year=2031)], "warning", "No model year"),
        ([{"condition": "mean"}, dry()], "error", "another name"),
        ([dry(probability=None)], "warning", "only hydro condition"),
    ],
)
def test_mistakes_are_reported_with_their_cell(rows, level, words):
    (found,) = problems(
        dam_and_gas(hydro_conditions=rows, storage=[store("Battery", 1, 1, charge_efficiency=0.9)]), level
    )
    assert words in found and "hydro_conditions!" in found.lower().replace("'", "").replace(" c", "_c", 1)


def test_scenarios_exclusions_and_quick_runs_keep_the_conditions():
    change = {"scenario": "Drier", "change": "scale", "sheet": "Hydro conditions", "column": "Factor", "value": 0.5}
    tables = dam_and_gas(scenarios=[change, {"scenario": "No dam", "change": "exclude", "name": "Dam"}])
    assert [built(solve(epm.read(tables, scenario=name)), "Gas") for name in ("Drier", "No dam")] == near([80, 100])
    two = case({"A": 1, "B": 1}, plant("Dam", 9), plant("Gas", 9, zone="B"), hydro_conditions=[WET, dry()])
    assert [(each.name, each.probability) for each in epm.read(two, zones="B").conditions] == [
        ("Wet", 0.7),
        ("Dry", 0.3),
    ]


def test_picked_days_keep_the_conditions_and_their_seasons():
    plants = plant("Dam", 100), candidate("Gas", 500, 50, annuity=1000)
    tables = year([100] * 730, *plants, hydro_conditions=[WET, dry(season="Mar")])
    assert built(solve(epm.pick_days(tables, 14).case), "Gas") == near(60)


def test_a_peaker_fills_the_gap_of_the_driest_condition():
    tables = dam_and_gas()
    tables["plants"][1]["fills_the_gap"] = "yes"
    assert cell(solve(tables), "Plants", "Capacity", plant="Gas") == near(60)


@pytest.mark.parametrize("method", METHODS)
def test_candidates_that_differ_only_in_a_dry_year_are_not_merged(method):
    dams = candidate("Dam", 100, annuity=10), candidate("Weir", 100, annuity=20)
    results = solve(case(100, *dams, plant("Oil", 100, 100), hydro_conditions=[WET, dry(0)]), method=method)
    assert (built(results, "Weir"), results.npv) == (near(100), near(2000))


@pytest.mark.parametrize("method", METHODS)
def test_the_condition_with_no_plan_is_named(method):
    tables = dam_and_gas(settings={"value_of_lost_load": "firm"})
    tables["plants"][1]["capacity"] = 50
    with pytest.raises(epm.NoPlanError, match=r"(?s)^In Dry: No plan satisfies.*Gas.* by 10 MW"):
        solve(tables, method=method)


def test_own_rules_hold_in_every_condition():
    def at_most_55(plan):
        plan.require("small", plan.capacity("Gas", 2030) <= 55)

    def at_least_10(block):
        block.require("warm", block.output("Gas", block.steps[0]) >= 10)

    results = solve(dam_and_gas(), plan_rules=at_most_55, step_rules=at_least_10)
    assert [cell(own, "Plant dispatch", "Output", plant="Gas") for own in results.conditions.values()] == near([10, 55])


def test_the_model_that_a_user_gets_has_the_conditions(tmp_path):
    model = epm.pyomo_model(dam_and_gas())
    assert {index[:2] for index in model.output} == {(c, p) for c in ("Wet", "Dry") for p in ("Dam", "Gas")}
    assert not model.capacity["plant", "Gas", 2030].fixed
    assert "output(Dry,Gas,2030," in epm.write_model(dam_and_gas(), tmp_path / "model.lp").read_text()


@pytest.mark.slow
def test_a_workbook_a_store_and_an_appraisal_have_the_conditions(tmp_path):
    results = solve(dam_and_gas())
    assert json.loads(json.dumps(as_object(results)))["conditions"]["Dry"]["npv"] == near(32.28 * M)
    path = epm.write(results, tmp_path / "plan.xlsx")
    assert solve(dam_and_gas(), plan=path).npv == near(results.npv)
    stored = epm.run(dam_and_gas(), store=tmp_path / "runs.duckdb")["Base"]
    assert cell(stored, "Plants by condition", "Output", condition="Dry", plant="Gas") == near(525.6)
    assert epm.appraise(dam_and_gas(), "Dam").npv == near(10 * M + 50 * 100 * YEAR - 13.884 * M)


def with_hydro(seed, **settings):
    """Adds a reservoir and a candidate dam to a case that has every kind of limit."""
    tables = random_case(seed, time=day(2, 2000, 3, "Wet") + day(2, 2380, 3, "Dry"))
    tables["years"] = tables["years"][1 : 3 if "foresight" in settings else 2]
    tables["settings"] += [{"setting": name, "value": value} for name, value in settings.items()]
    tables["plants"] += [candidate("Dam", 60, annuity=1.5e5, availability=0.6, technology="Hydro", zone="B")]
    tables["storage"] += [store("Lake", 40, 4e4, technology="Hydro")]
    rows = [
        dry(0.5, 0.25, plant=None, technology="Hydro"),
        {"condition": "Normal"},
        WET | {"plant": "Lake", "factor": 1.4},
    ]
    return tables | {
        "reservoirs": [{"store": "Lake"}],
        "inflows": by_step(tables["time"], Lake=20),
        "hydro_conditions": rows,
    }


@pytest.mark.slow
@patch("epm.results.causes.evidence.can_be_lifted", lambda _: False)  # testing causes would take most of the time
@pytest.mark.parametrize(("seed", "settings"), [(1, {"variant": "mip-build"}), (2, {"foresight": 1})])
def test_each_condition_costs_what_the_plan_costs_in_that_condition_alone(seed, settings):
    read = epm.read(with_hydro(seed, **settings))
    results = solve(read, gap=1e-2 if "variant" in settings else 1e-9, method="direct")
    for name, _, alone in each_condition(read)[::2]:
        assert results.conditions[name].npv == near(solve(alone, plan=results).npv)
    if "foresight" not in settings:
        assert solve(read, method="decompose", gap=1e-2).npv == pytest.approx(results.npv, rel=1e-2)


def test_the_plan_does_not_grow_with_the_conditions():
    def size(tables):
        plan = compile_case(epm.read(tables), Options("mip-build", cut="year"), Clock())[0]
        return plan.height, plan.width, plan.program.integer.sum()

    tables = random_case(0) | {"storage": []}
    assert size(tables | {"hydro_conditions": [WET, dry(plant="Coal A")]}) == size(tables)


@pytest.mark.slow
def test_a_chronological_year_starts_from_a_coarse_plan_for_all_conditions():
    stamps, gas = hours(12, "2019-01-29", timedelta(hours=12)), candidate("Gas", 500, 50, annuity=1e5)
    lake = {"storage": [store("Dam", 100, 500)], "reservoirs": [{"store": "Dam"}]}
    lake["inflows"] = stamped(stamps, Dam=noise(1, 20, 90))
    tables = year_case(stamps, noise(0, 50, 100), gas, hydro_conditions=[WET, dry()], **lake)
    said, tuning = [], replace(TUNING, coarse_least_rows=0, coarse_least_saving=1, coarse_hours_in_real_year=(24,))
    with patch("epm.solver.benders.initial_plan.TUNING", tuning):
        decomposed = solve(tables, method="decompose", gap=1e-2, progress=said.append)
    assert any("coarse model" in line for line in said)
    assert decomposed.npv == pytest.approx(solve(tables, method="direct").npv, rel=1e-2)


def test_a_limit_holds_in_every_condition():
    """Gas may make 400 GWh, so the dry year needs oil for the other 125.6."""
    tables = dam_and_gas(plant("Oil", 100, 200), generation_limits=[always(400, technology="Gas")])
    tables["plants"][1]["technology"] = "Gas"
    assert cell(solve(tables), "Plants by condition", "Output", condition="Dry", plant="Oil") == near(125.6)


def test_all_conditions_share_one_placing_of_maintenance():
    """The gas is out for one of the two seasons. Each condition alone would have it out in its own wet one."""
    rows = [dry(0, 0.5, season="Heat"), dry(0, 0.5, season="Rains", condition="Late")]
    plants = plant("Dam", 100), plant("Gas", 100, 10, maintenance=8760 / 168 / 2), plant("Oil", 100, 50)
    assert solve(case(100, *plants, time=SEASONS, hydro_conditions=rows)).npv == near(50 * 10 + 50 * 50)


def test_a_myopic_plan_knows_what_each_condition_has_left_of_a_budget():
    """The budget gives 200 MWh. The dry 2030 uses half, so 2031 needs 50 MW of sun for its two hours."""
    plants = (
        plant("Dam", 100, retirement_year=2031),
        plant("Gas", 100, fuel="Gas", heat_rate=10),
        candidate("Sun", 100, annuity=50),
    )
    sheets = {"fuels": [{"fuel": "Gas", "price": 1}], "fuel_budgets": [{"fuel": "Gas", "budget": 2000}]}
    sheets |= {"years": (2030, 2031), "settings": {"foresight": 1}, "hydro_conditions": [WET, dry(0.5)]}
    assert built(solve(case(100, *plants, time=SEASONS, **sheets)), "Sun") == near(50)


def test_a_feature_works_out_its_own_ratios_again():
    """Wind makes 20 MW. The dam's exports take the load and exports from 100 MW in the dry year to 160 in the wet."""
    plants = plant("Dam", 160, 1), plant("Wind", 20, profile="Wind")
    trade = {"external_trade": [always(60, zone="A", external_zone="X", direction="export")]}
    sheets = trade | {"external_prices": by_step(day(1), X=10), "non_synchronous_limits": [always(0.9)]}
    results = solve(case(100, *plants, profiles={"Wind": 1}, hydro_conditions=[WET, dry(0.5, 0.5)], **sheets))
    assert cell(results, "Non-synchronous share", "Mean") == near(20 / 130)


def test_a_cause_that_all_conditions_share_is_given_once():
    results = solve(dam_and_gas(planning_reserve=[always(0.9)], settings={"planning_reserve_penalty": 1}))
    assert list(results["Shortfalls"]["Cause"]) == list(results.conditions["Dry"]["Shortfalls"]["Cause"]) != []
