"""The plan places planned maintenance in the seasons. Each cost is worked out here."""

import random
from unittest.mock import patch

import pytest
from kit import (
    always,
    binds,
    candidate,
    case,
    cell,
    committed,
    day,
    near,
    npv,
    plant,
    problems,
    solve,
    solve_stated,
    unit_group,
    unit_u,
)
from random_cases import random_case

import epm
from epm.schema.assets import WEEKS_A_YEAR
from epm.solver.clock import Clock
from epm.solver.methods import Choice
from epm.solver.modes.maintenance import with_maintenance_placed

TENTH = WEEKS_A_YEAR / 10
TIME = [*day(1, season="High"), *day(1, season="Low")]


def seasonal(low, *plants, **sheets):
    """Coal must be out for 20 MW in one of two seasons, or for a part of that in each."""
    return case([100, low], plant("Coal", 100, 10, maintenance=TENTH), *plants, time=TIME, **sheets)


def test_maintenance_goes_to_the_season_with_room_for_it():
    results = solve(seasonal(80, plant("Oil", 100, 50)))
    assert results.npv == near(1800)
    assert results["Maintenance"].iloc[:, 3:].values.tolist() == [["Low", near(20), near(TENTH)]]
    binds("maintenance", seasonal(95, plant("Oil", 100, 50)), 1800 + 15 * 50)


def test_a_candidate_is_built_for_its_maintenance_and_lends_no_season_more_than_it_has():
    new = candidate("Gas", None, annuity=1, maintenance=TENTH)
    assert npv(case([100, 100], new, time=TIME)) == near(100 / 0.9)
    binds("maintenance_within_capacity", case([100, 0], new, time=TIME), 100)


def test_outages_availability_and_reserve_apply_to_what_is_left():
    coal = plant("Coal", 100, 10, maintenance=TENTH, outage_rate=0.5, availability=0.8)
    assert npv(case(100, coal, plant("Oil", 100, 50))) == near(36 * 10 + 64 * 50)
    coal |= {"availability": 1, "reserve_share": 1}
    assert npv(case(100, coal, plant("Oil", 100, 50), spinning_reserve=[always(5)])) == near(40 * 10 + 60 * 50)


def test_the_planning_reserve_holds_in_every_season():
    """The low season has room for 1.2 x 10 MW. The other 8 MW are split, so 4 MW more are built."""
    tables = seasonal(90, candidate("Oil", None, 10, annuity=7), planning_reserve=[always(0.2)])
    binds("maintenance_margin", tables, 1900 + 24 * 7)
    assert cell(solve(tables), "Planning reserve", "Lost to maintenance") == near(4)


def test_hydro_conditions_share_one_placing():
    """The river fails in one season or the other, so oil replaces the 20 MW on maintenance half of the time."""
    dry = [{"condition": season, "plant": "River", "season": season, "factor": 0} for season in ("High", "Low")]
    tables = seasonal(100, plant("River", 20), plant("Oil", 100, 50), hydro_conditions=dry)
    assert npv(tables, method="decompose") == near(1700 + 10 * 50)


def test_a_whole_unit_is_derated_and_not_taken_out_for_the_season():
    unit = unit_group("U", 1, maintenance=TENTH)
    tables = committed(100, unit, commitment=unit_u(heat_rate_at_minimum=22), settings={"variant": "mip"})
    binds("maintenance_headroom", tables, 90 * 22 + 10 * 80, variant="mip")


def test_maintenance_is_named_as_a_cause():
    assert "on planned maintenance: Coal (plants!F2)" in " ".join(
        solve(seasonal(100))["Shortfalls"].iloc[0].astype(str)
    )
    with pytest.raises(epm.NoPlanError, match=r"maintenance of Coal \(plants!F2\) by a yearly mean of 10 MW in 2030"):
        epm.solve(seasonal(100, settings={"value_of_lost_load": "firm"}))


def test_a_placing_is_held_for_sampling():
    placed = with_maintenance_placed(epm.read(seasonal(80, plant("Oil", 100, 50))), Clock())
    assert [unit.left_by_maintenance(placed.time)[0].tolist() for unit in placed.units] == [near([1, 0.8]), [1, 1]]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(("peaks", "left"), [([200, 50], [1, 0.8]), ([200, 160], [0.95, 0.85])])
def test_of_placings_that_cost_the_same_sampling_gets_the_one_that_levels_the_reserve(peaks, left, method, order):
    """80 MW are out for one season. With peaks 40 MW apart, 20 and 60 MW leave the same reserve in both."""
    tables = case(peaks[::order], plant("Gas", 400, 10, maintenance=TENTH), time=TIME[::order])
    with patch("epm.solver.methods.choose", lambda *_: Choice(method, "")):
        placed = with_maintenance_placed(epm.read(tables), Clock())
    assert placed.units[0].left_by_season[0].tolist() == near(left[::order])


def test_a_pond_goes_on_maintenance_when_its_river_is_low():
    time = day(2, season="High") + day(2, season="Low")
    weir = plant("Weir", 50, profile="River", maintenance=TENTH)
    sheets = {"profiles": {"River": [0.8, 0.8, 0.2, 0.2]}, "run_of_river": [{"plant": "Weir"}]}
    assert npv(case(100, weir, plant("Oil", 100, 50), time=time, **sheets)) == near(2 * (60 + 92) * 50)


def test_a_peaker_that_fills_the_gap_warns_that_it_leaves_maintenance_out():
    tables = seasonal(100, candidate("Oil", 100, 50, annuity=1e4, fills_the_gap="yes"))
    assert "The gap leaves out the Maintenance of Coal, so Oil may be too small" in " ".join(
        problems(tables, "warning")
    )


@pytest.mark.slow
def test_adequacy_takes_maintenance_out_where_it_was_placed():
    """Spread evenly, it would leave the high season 10 MW short. Placed, only 5 MW are missing."""
    time = [*day(1, 4380, season="High"), *day(1, 4380, season="Low")]
    spare = plant("Spare", 1e-3, 50, outage_rate=0.1)  # so that outages are drawn
    tables = case([100, 85], plant("Coal", 100, 10, maintenance=TENTH), spare, time=time)
    tables["planning_reserve"] = [always(0)]
    found = epm.check_adequacy(tables, solve(tables), samples=2)
    assert found.figures["years"]["2030"]["eue"] == pytest.approx(5 * 4380, rel=1e-3)


@pytest.mark.slow
def test_adequacy_and_risk_place_maintenance_with_no_foresight_of_the_water():
    time = [*day(1, 4380, season="High"), *day(1, 4380, season="Low")]
    dry = [{"condition": season, "plant": "River", "season": season, "factor": 0} for season in ("High", "Low")]
    coal = plant("Coal", 100, 10, maintenance=TENTH)
    tables = case([100, 100], coal, plant("River", 20), time=time, hydro_conditions=dry)
    plan = solve(tables)
    assert epm.check_adequacy(tables, plan).figures["years"]["2030"]["eue"] == near(10 * 4380)
    samples = epm.assess_risk(tables, plan, samples=10)["Samples"]
    assert samples.groupby("Hydro condition")["Unserved [GWh]"].mean().mean() == near(10 * 4.38)


@pytest.mark.slow
def test_adequacy_places_maintenance_with_no_foresight_of_the_weather():
    """The wind fails in one season or the other. The coal is 10 MW short in each, or 20 MW in one of them."""
    time = [*day(1, 4380, season="High"), *day(1, 4380, season="Low")]
    calm = {"change": "set", "sheet": "Plants", "name": "Wind", "column": "Profile"}
    sheets = {
        "profiles": {"Usual": 1, "Early": [0, 1], "Late": [1, 0]},
        "scenarios": [calm | {"scenario": name, "value": name} for name in ("Early", "Late")],
        "weather_years": [{"scenario": name} for name in ("Early", "Late")],
    }
    plants = plant("Coal", 100, 10, maintenance=TENTH), plant("Wind", 20, profile="Usual")
    tables = case([100, 100], *plants, time=time, **sheets)
    assert epm.check_adequacy(tables, solve(tables)).figures["years"]["2030"]["eue"] == near(10 * 4380)


def test_doubtful_input_is_reported():
    assert "Type 52 or less" in problems(case(100, plant("Coal", 100, maintenance=60)))[0]
    coal = plant("Coal", 100, 10, maintenance=4, technology="T")
    found = " ".join(problems(case(100, coal, technologies=[{"technology": "T", "availability": 0.8}]), "warning"))
    assert "only one season" in found and "technology's Availability" in found


@pytest.mark.slow
def test_every_cut_and_method_and_a_held_plan_give_one_cost():
    tables, draw = random_case(0), random.Random(0)
    for row in (*tables["plants"], *tables.get("storage", ())):
        row["maintenance"] = draw.choice([0, 3, 3, 8])
    planned = solve(tables)
    for results in (
        solve_stated(tables, "decompose"),
        solve_stated(tables, cut="year", merge_identical=False),
    ):
        assert (results.npv, results.audit) == (pytest.approx(planned.npv, rel=1e-6), "passed"), results.warnings
    assert npv(tables, plan=planned) == pytest.approx(planned.npv, rel=1e-6)
