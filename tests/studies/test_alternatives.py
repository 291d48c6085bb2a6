"""Near-optimal plans."""

import itertools
import json
import random

import pytest
from command_line import run
from editing import as_folder
from kit import YEAR, candidate, case, cell, near, plant, solve
from random_cases import random_flexible_case

import epm

METHODS = ("direct", "decompose")
FUELS = [{"fuel": "Coal", "price": 0, "co2": 1}, {"fuel": "Gas", "price": 0, "co2": 0.4}]
COAL, GAS = ({"technology": fuel, "fuel": fuel, "heat_rate": 1} for fuel in ("Coal", "Gas"))


def coal_and_gas(*more, **options):
    return case(100, plant("Pit", 100, 20, **COAL), plant("Well", 100, 50, **GAS), *more, fuels=FUELS, **options)


def alternative(tables, **options):
    found = epm.find_alternatives(tables, **{"gap": 1e-9} | options)
    plan = found.plans["Alternative"]
    assert plan.audit == "passed", plan.warnings
    assert plan.npv <= found.figures["budget"] * (1 + 1e-7)
    return found


@pytest.mark.slow
def test_the_worked_case_through_the_command_line(tmp_path):
    as_folder(coal_and_gas(weight=YEAR), tmp_path / "case")
    done = run("alternatives", "case", "--within", 0.15, "--least", "co2", "--json", cwd=tmp_path)
    answer = json.loads(done.stdout)
    assert (answer["co2"], answer["bound"], answer["npv"]) == (near(823_440), near(823_440), near(2300 * YEAR))
    assert (answer["least_cost"]["co2"], answer["least_cost"]["npv"]) == (near(876_000), near(2000 * YEAR))
    assert epm.solve(tmp_path / "case", plan=tmp_path / answer["plans"]["Alternative"]).audit == "passed"


@pytest.mark.parametrize("method", METHODS)
def test_the_budget_spans_the_years(method):
    found = alternative(coal_and_gas(years=(2030, 2031)), within=0.15, least="CO2", method=method).figures
    assert found["co2"] == pytest.approx(2 * 94, rel=1e-6) == found["bound"]


@pytest.mark.parametrize("method", METHODS)
def test_of_the_plans_that_reach_the_aim_it_is_the_cheapest(method):
    tables = coal_and_gas(plant("Cheap wind", 100, 22), plant("Dear wind", 100, 24))
    found = alternative(tables, within=0.5, least="co2", method=method).figures
    assert (found["co2"], found["npv"]) == (near(0), near(2200))


def test_its_prices_are_not_passed_off_as_ordinary():
    plan = alternative(coal_and_gas(), within=0.15, least="co2").plans["Alternative"]
    assert "not ordinary marginal costs" in plan.warnings[0]
    assert plan["About"].set_index("Item")["Value"]["Prices"].startswith("not ordinary")


def test_shedding_load_is_shown_and_warned_of():
    tables = case(100, plant("Pit", 100, 20, **COAL), fuels=FUELS, weight=1000, settings={"value_of_lost_load": 120})
    found = alternative(tables, within=0.1, least="co2")
    assert (found.figures["unserved"], found.figures["penalties"]) == (near(2000), near(240_000))
    assert "sheds load" in found.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_technology_with_no_candidate_goes_by_its_output(method):
    found = alternative(coal_and_gas(), within=0.15, most="gas", method=method).figures
    assert (found["value"], found["unit"]) == (pytest.approx(10, rel=1e-5), "MWh")


def test_the_plan_can_be_held():
    tables = coal_and_gas(candidate("Farm", 100, annuity=30))
    plan = alternative(tables, within=0.1, most="Farm").plans["Alternative"]
    assert cell(plan, "Schedule", "Built") == near(20)
    assert solve(tables, plan=plan).npv == near(2200)


@pytest.mark.parametrize("method", METHODS)
def test_the_aim_is_the_mean_of_the_hydro_conditions(method):
    """Only the dry year burns coal, so it takes the whole budget."""
    conditions = [{"condition": "Wet", "probability": 0.75}]
    conditions.append({"condition": "Dry", "probability": 0.25, "plant": "Dam", "factor": 0.2})
    tables = coal_and_gas(plant("Dam", 100), hydro_conditions=conditions)
    found = alternative(tables, within=0.15, least="co2", method=method).figures
    assert (found["least_cost"]["co2"], found["co2"]) == (near(20), pytest.approx(20 - 60 / 30 * 0.6, rel=1e-6))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_whole_units_agree_with_trying_every_plan(seed, method):
    draw = random.Random(seed)
    units = [(draw.randint(7, 19), draw.uniform(21, 30)) for _ in range(3)]
    farms = [candidate(f"F{n}", 2 * mw, annuity=cost, unit_size=mw) for n, (mw, cost) in enumerate(units)]
    tables = case(120, plant("Pit", 120, 20, **COAL), *farms, fuels=FUELS)
    tables["settings"] += [{"setting": "variant", "value": "mip-build"}]
    tables["settings"] += [{"setting": "value_of_lost_load", "value": "firm"}]
    plans = []
    for counts in itertools.product(range(3), repeat=3):
        coal = 120 - sum(n * mw for n, (mw, _) in zip(counts, units, strict=True))
        plans.append((coal, 20 * coal + sum(n * mw * cost for n, (mw, cost) in zip(counts, units, strict=True))))
    found = alternative(tables, within=0.06, least="co2", method=method).figures
    assert (found["co2"], found["npv"]) == near(min(plan for plan in plans if plan[1] <= 2400 * 1.06))
    assert found["bound"] <= found["co2"] + 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_the_ranges_and_the_projects_in_every_plan(method, tmp_path):
    """The least cost is 50 x 5 + 50 x 20, and a plan may add 125."""
    whole = {"unit_size": 10, "technology": "Wind"}
    plants = (
        plant("Pit", 100, 20, **COAL),
        candidate("Dam", 50, annuity=5, unit_size=50, technology="Hydro"),
        candidate("Near", 50, annuity=25, **whole),
        candidate("Far", 50, annuity=40, **whole),
    )
    tables = case(100, *plants, fuels=FUELS, settings={"variant": "mip-build", "value_of_lost_load": "firm"})
    found = epm.find_alternatives(tables, within=0.1, method=method, gap=1e-9)
    assert found.figures["projects"] == {"Dam": "every plan", "Near": "some plans", "Far": "no plan"}
    assert [list(own.values()) for own in found.figures["technologies"].values()] == [
        near([50] * 5),
        near([0, 0, 0, 20, 20]),
    ]
    assert found.figures["co2_range"]["least"] == near(30)
    epm.write(found, tmp_path / "ranges.xlsx")


@pytest.mark.slow
def test_a_decomposed_search_brackets_the_exact_answer():
    """Starts and part load burn fuel too, and the tally of CO2 has all that the results have."""
    tables = random_flexible_case(1)
    exact, found = (alternative(tables, method=method, gap=None, least="co2").figures for method in METHODS)
    way = abs(exact["value"] - exact["least_cost"]["value"])
    low, high = sorted((found["value"], found["bound"]))
    assert low - 0.01 * way <= exact["value"] <= high + 0.01 * way
    assert abs(found["value"] - exact["value"]) < 0.05 * way
    assert found["value"] == near(found["co2"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": 5}, "0.01 for 1 %"),
        ({"least": "co2", "most": "Gas"}, "only one aim"),
        ({"least": "Gass"}, "nearest is 'Gas'"),
        ({"least": "Gas", "measure": "capacity"}, "cannot choose to build"),
        ({"least": "Gas", "measure": "size"}, "no measure"),
        ({"measure": "output"}, "no aim"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(epm.InputError, match=message):
        epm.find_alternatives(coal_and_gas(), **options)


def test_a_myopic_case_is_refused():
    with pytest.raises(epm.InputError, match="myopic"):
        epm.find_alternatives(coal_and_gas(settings={"foresight": 1}))
