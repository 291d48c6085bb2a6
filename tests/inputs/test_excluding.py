"""Any asset can be excluded, and so appraised, whatever other sheets name it."""

import os
import random

import pytest
from kit import always, candidate, case, cell, line, near, npv, plant, problems, solve, store
from random_plans import assets_of, random_plan_case

import epm
from epm.api.sources import open_study
from epm.examples import EXAMPLES
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.variations import Variation
from epm.studies.appraisal import appraise
from epm.studies.solving import Solving

ROUNDS = int(os.environ.get("EPM_FUZZ_ROUNDS", "1"))
OIL = plant("Oil", 200, 100)
OUT = {"status": "excluded"}


def reported(tables):
    return " ".join(problems(tables, "warning"))


def river(*gone):
    """The top gets 40 MW and the middle 10. A step down halves the water's yield, and the next one triples it."""
    dams = [store(name, 100, 0) | (OUT if name in gone else {}) for name in ("Top", "Middle", "Foot")]
    reservoirs = [
        {"store": "Top", "releases_to": "Middle", "downstream_yield": 0.5},
        {"store": "Middle", "releases_to": "Foot", "downstream_yield": 3},
        {"store": "Foot"},
    ]
    return case(200, OIL, storage=dams, reservoirs=reservoirs, inflows=[{"Top": 40, "Middle": 10}])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gone", "made"), [((), 160), (["Top"], 120), (["Middle"], 130), (["Foot"], 70), (["Top", "Middle"], 90)]
)
def test_the_river_runs_past_an_excluded_dam(gone, made):
    results = solve(river(*gone))
    assert results.npv == near((200 - made) * 100) and not {*gone} & {*results["Plants"]["Plant"]}


def test_pumps_cannot_draw_from_a_lake_that_is_excluded():
    upper = store("Upper", 50, 50, charge_power=50, cycle="day")
    tables = case([0, 50], OIL, plant("Sun", 50, profile="Sun"), profiles={"Sun": [1, 0]})
    tables["reservoirs"] = [{"store": "Upper", "releases_to": "Lower"}, {"store": "Lower"}]
    lakes = (store("Lower", 0, 50, cycle="day") | cells for cells in ({}, OUT))
    assert [npv(tables | {"storage": [upper, lake]}) for lake in lakes] == near([0, 50 * 100])


def test_what_needs_or_replaces_an_excluded_asset_goes_with_it():
    new = (plant(name, 10, status="committed", annuity=1) for name in ("Capture", "Extension"))
    tables = case(50, OIL, plant("Coal", 10, 20) | OUT, *new, candidate("Apart", 10, annuity=1))
    tables["retrofits"] = [
        {"plant": "Capture", "replaces": "Coal"},
        {"plant": "Apart", "replaces": "Coal", "applies": "no"},
    ]
    tables["project_links"] = [{"project": "Extension", "link": "needs", "other": "Capture"}]
    assert npv(tables) == near(10 + 40 * 100)
    assert "Extension is left out too, since it needs Capture" in reported(tables)


def test_a_line_is_worth_the_plant_that_needs_it():
    tables = case({"A": 50, "B": 0}, OIL, candidate("Dam", 30, zone="B", annuity=10))
    tables["lines"] = [line(30, status="candidate", annuity=5)]
    tables["project_links"] = [{"project": "Dam", "link": "needs", "other": "AB"}]
    found = epm.appraise(tables, "AB")
    assert found.npv == near(30 * (100 - 10 - 5)) and "Dam is left out too" in " ".join(found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("sheet", ["minimum_flows", "trade_contracts"])
@pytest.mark.parametrize("left", [0, 20])
def test_a_duty_to_send_power_is_cut_to_the_lines_that_are_left(sheet, left):
    lines = [line(40, "Gone") | OUT, *[line(left)] * bool(left)]
    tables = case({"A": 0, "B": 50}, OIL, plant("Local", 50, 10, zone="B"), weight=1000, lines=lines)
    tables[sheet] = [always(45) | {"from": "A", "to": "B"}]
    assert cell(solve(tables), "Line flows", "Sent", **{"from": "A"}) == near(left)
    assert "With Gone excluded, this row cannot be met in 2030" in reported(tables)


def own_limit(bound, value, *terms):
    return {
        "own_limits": [always(value, limit="L", bound=bound)],
        "own_limit_terms": [{"limit": "L"} | term for term in terms],
    }


GONE, OLD = ({"quantity": "capacity", "asset": name} for name in ("Gone", "Oil"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheets", "built"),
    [
        ({"new_capacity": [always(30, asset="Gone", bound="at least")]}, 0),
        ({"new_capacity": [always(30, technology="Wind", bound="exactly")]}, 20),
        ({"capacity_limits": [always(30, technology="Wind", bound="at least")]}, 20),
        (own_limit("at least", 0.01, GONE | {"quantity": "output"}), 0),
        (own_limit("at most", 0, OLD, GONE | {"factor": -5}), 0),
    ],
)
def test_a_limit_that_counted_on_an_excluded_asset_asks_what_is_left(sheets, built):
    winds = (candidate(name, size, technology="Wind", annuity=300) for name, size in (("Gone", 50), ("Left", 20)))
    tables = case(50, OIL, next(winds) | OUT, next(winds), years=(2030, 2031), **sheets)
    assert npv(tables) == near(2 * (built * 300 + (50 - built) * 100)) and "With Gone excluded" in reported(tables)


SUN = {"profiles": {"Sun": [0.25, 0.75]}}
RIVER = {"reservoirs": [{"store": "Top", "releases_to": "Left", "downstream_yield": 0.5}, {"store": "Left"}]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("left", "sheets", "mean"),
    [
        ([plant("Left", 20, 300)], {}, 20),
        ([plant("Left", 20, 300, availability=0.5, outage_rate=0.2)], {}, 8),
        ([plant("Left", 20, 300, overload=0.5)], {}, 20),
        ([plant("Left", 20, 300, overload=0.5, availability=0.9)], {}, 18),
        ([plant("Left", 20, 300, profile="Sun")], SUN, 10),
        ([candidate("Left", 20, 300, annuity=1)], {}, 20),
        ([], RIVER | {"storage": [store("Top", 0, 0), store("Left", 20, 9)], "inflows": [{"Top": 8, "Left": 2}]}, 6),
    ],
)
def test_a_floor_on_output_is_relaxed_to_what_the_rest_can_make(left, sheets, mean):
    floor = own_limit("at least", 0.09, *({"quantity": "output", "asset": name} for name in ("Gone", "Left")))
    results = solve(case([50, 50], OIL, plant("Gone", 50) | OUT, *left, **sheets, **floor))
    assert 1000 * cell(results, "Plants", "Output", plant="Left") == near(2 * mean)
    assert "With Gone excluded" in " ".join(results.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("area", [{}, {"country": "Land"}])
@pytest.mark.parametrize(
    "floor",
    [
        lambda cells: {"capacity_limits": [always(30, bound="at least", **cells)]},
        lambda cells: {"new_capacity": [always(30, bound="exactly", **cells)]},
        lambda cells: own_limit("at least", 0.01, {"quantity": "output"} | cells),
    ],
)
def test_a_floor_that_counted_on_a_zone_that_a_quick_run_leaves_out(floor, area):
    wind = candidate("Far", 50, zone="B", technology="Wind", annuity=1)
    tables = case({"A": 50, "B": 50}, OIL, wind, **floor({"technology": "Wind"} | area))
    tables["zones"] = [{"zone": zone, "country": "Land"} for zone in "AB"]
    results = solve(epm.read(tables, zones="A"))
    assert results.npv == near(50 * 100) and "With Far left out, this row cannot" in " ".join(results.warnings)


def test_a_limit_that_the_others_can_keep_holds_in_full():
    winds = (candidate(name, 50, technology="Wind", annuity=300) for name in ("Gone", "Left"))
    tables = case(50, OIL, next(winds) | OUT, next(winds))
    tables["capacity_limits"] = [always(30, technology="Wind", bound="at least")]
    assert npv(tables) == near(30 * 300 + 20 * 100) and "excluded" not in reported(tables)


@pytest.mark.parametrize("row", [always(300, technology="Oil", bound="at least"), always(100, bound="at most")])
def test_a_limit_that_no_excluded_asset_would_help_to_keep_is_not_relaxed(row):
    plants = OIL | {"technology": "Oil"}, candidate("Gone", 50, technology="Wind") | OUT
    with pytest.raises(epm.NoPlanError):
        epm.solve(case(50, *plants, capacity_limits=[row]))


def test_fuel_under_contract_is_paid_for_though_its_plant_is_excluded():
    tables = case(50, OIL, plant("Gas", 50, fuel="Gas", heat_rate=10) | OUT, fuels=[{"fuel": "Gas", "price": 3}])
    assert npv(tables | {"fuel_contracts": [always(200, fuel="Gas")]}) == near(50 * 100 + 200 * 3)


def test_an_appraisal_with_no_plan_says_on_which_side():
    with pytest.raises(epm.NoPlanError, match=r"is a plan with it, but none without\.\nWithout Oil: "):
        epm.appraise(case(50, OIL, settings={"value_of_lost_load": "firm"}), "Oil")


def test_a_peaker_that_fills_the_gap_can_be_appraised():
    peaker = candidate("Peaker", 40, 200, annuity=50, fills_the_gap="yes")
    assert epm.appraise(case(230, OIL, peaker), "Peaker").npv == near(30 * (1000 - 200) - 40 * 50)


@pytest.mark.slow
def test_the_ceiling_of_a_solar_field_stays_one_when_its_plant_is_appraised():
    field = {"plant": "Tower", "profile": "Sun", "turbine_efficiency": 0.5, "field_size": 900, "field_fixed_om": 4}
    tables = case(50, OIL, candidate("Tower", 10, annuity=7), profiles={"Sun": 1})
    for cells in ({}, {"solar_multiple": 1}):
        found = epm.appraise(tables | {"solar_thermal": [field | {"store_size": 0} | cells]}, "Tower")
        assert found.npv == near(10 * (100 - 7) - 20 * 4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(ROUNDS))
def test_the_assets_that_other_sheets_count_on_can_be_excluded(seed):
    for names in ("Coal; Middle; Boiler; Sun", "Upper; New line; Turbine; Town", "Lower; *line; Tower; Peaker"):
        tables = random_plan_case(seed) | {"scenarios": [{"scenario": "S", "change": "exclude", "name": names}]}
        assert not {*names.split("; ")} & {*solve(epm.read(tables, scenario="S"))["Schedule"]["Name"]}


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_every_asset_of_an_example_can_be_excluded_and_every_candidate_appraised(example):
    """To be quick, each is only read with and without, in long steps. More rounds solve more of the appraisals."""
    tables = EXAMPLES[example].tables()
    study = open_study(tables, quick=QuickRun(24, "01-01:01-02" if example == "full_year" else None))

    def stands(change, name):
        changed = study.case(study.tables([Change(change, filters={"name": name}, value=sizes.get(change))]), change)
        return any(asset.vintages for asset in changed.assets.values() if asset.name == name)

    assets, sizes = assets_of(tables), {"force": 40}
    candidates = [name for name, row in assets.items() if row["status"] == "candidate"]
    assert not any(stands("exclude", name) for name in assets) and all(stands("force", name) for name in candidates)
    for name in random.Random(0).sample(candidates, min(ROUNDS, len(candidates))):
        found = appraise(study, Variation("Base"), name, assets[name].get("capacity") or 40, None, Solving("lp"), print)
        assert found.with_project.audit == found.without_project.audit == "passed"
        assert 1e6 * cell(found, "By kind", "Discounted") == pytest.approx(found.npv, abs=10)
