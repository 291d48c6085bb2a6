"""A reservoir carries water between years. Each cost is worked out here."""

import random

import pytest
from kit import binds, by_step, case, cell, day, near, npv, plant, problems, solve, solve_stated, store

import epm
from epm.case.changes import up_to
from epm.model import variables
from epm.model.part import Options
from epm.solver import solve_case
from epm.solver.clock import Clock

TIMES = pytest.mark.parametrize("kind", ["representative days", "real year"])
FIVE_YEARS = ({"year": 2030, "last_year": 2034}, 2035)


def lake(kind, inflows, years=(2030, 2031), settings=None, **cells):
    """A year has two seasons of 10 h, and needs 1,000 MWh. Gas gives 400 MWh at 10, and oil the rest at 100."""
    is_real = kind == "real year"
    time = [step for season in "XY" for step in day(1, 10, 10 if is_real else 1, season)]
    numbers = [year["year"] if isinstance(year, dict) else year for year in years]
    return case(
        50,
        plant("Gas", 20, 10),
        plant("Oil", 100, 100),
        time=time,
        years=years,
        settings={"days_follow_on": is_real} | (settings or {}),
        storage=[store("Dam", 100, 1000, first_level=0.5) | cells],
        reservoirs=[{"store": "Dam", "carry-over": "yes"}],
        inflows=[row | {"year": y} for y, mw in zip(numbers, inflows, strict=True) for row in by_step(time, Dam=mw)],
    )


def test_a_wet_year_serves_a_dry_one():
    tables = lake("real year", [50, 10])  # 1,000 and 200 MWh, of which each year uses 600
    binds("carried_in", tables, 2 * 4000)
    binds("carried_out", tables, 2 * 4000)
    binds("final_level", tables, 2 * 4000)
    assert list(solve(tables)["Carry-over"]["Last level [MWh]"]) == near([900, 500])
    tables["reservoirs"][0]["carry-over"] = "no"
    assert npv(tables) == near(4000 + 400 * 100)


@TIMES
def test_a_span_repeats_its_change_and_its_last_year_keeps_the_limits(kind):
    """Five years save 100 MWh each, which fills the lake. The dry year still needs 100 MWh of oil."""
    full = lake(kind, [50, 0], FIVE_YEARS)
    binds(
        "highest_level" if kind == "real year" else "inter_day_maximum", full, 5 * 1000 + 4000 + 10_000, audited=False
    )
    # Five dry years draw 60 MWh each, and a flood refills the lake.
    empty = lake(kind, [0, 100], FIVE_YEARS) | {"reservoir_limits": [{"store": "Dam", "lowest_level": 0.2}]}
    binds("lowest_level" if kind == "real year" else "inter_day_minimum", empty, 5 * (4000 + 54_000))
    assert cell(solve(empty), "Carry-over", "Change in the first year", year=2030) == near(-60)


@TIMES
def test_a_myopic_plan_keeps_no_water_for_a_year_that_it_cannot_see(kind):
    assert npv(lake(kind, [50, 10], settings={"foresight": 1})) == pytest.approx(4000 + 40_000, rel=1e-5)
    # The first window saves 400 MWh for 2031. The second shares them with 2032, but must leave the first level.
    tables = lake(kind, [50, 10, 10], (2030, 2031, 2032), {"foresight": 2})
    assert npv(tables) == pytest.approx(3 * 4000 + 40_000, rel=1e-5)


@TIMES
@pytest.mark.parametrize("first_level", [0.5, None])
def test_a_year_that_is_operated_alone_gets_no_water_from_nowhere(kind, first_level):
    read = epm.read(lake(kind, [50, 10, 50], (2030, 2031, 2032), first_level=first_level))
    solution = solve_case(up_to(read, read.periods[1]), Options(first_period=1), "direct", 1e-9, Clock())
    assert solution.series(variables.OUTPUT)["Dam",][1] @ read.time.weight == near(200)


@TIMES
def test_a_new_lake_keeps_the_water_that_it_is_filled_with(kind):
    new = {"status": "candidate", "annuity": 1, "duration": 10, "start_year": 2031}
    results = solve(lake(kind, [50, 10], **new))
    assert cell(results, "Plants", "Output", plant="Dam") == near(0.2)
    assert results.npv == near(64_000 + 44_000 + 10)
    assert npv(lake(kind, [10, 10], retirement_year=2031)) == near(44_000 + 64_000)


def test_a_year_that_end_effects_repeat_does_not_draw_the_lake_down():
    settings = {"discount_rate": 0.25, "discounting": "exact", "end_effects": "for ever"}
    tables = lake("representative days", [50, 10], settings=settings)
    binds("lasting_level", tables, 44_000 * 5 / 1.25)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), [("real year", 1), ("representative days", 3)])
def test_every_cut_and_method_and_a_held_plan_give_one_cost(kind, seed):
    draw = random.Random(seed)
    inflows = [[draw.uniform(0, 70) for _ in "XY"] for _ in range(3)]
    cells = {"standing_loss": 0.004, "first_level": 0.3, "reserve_share": 0.2}
    if seed % 2:
        cells |= {"status": "candidate", "annuity": 30, "energy_annuity": 2, "life": 6}
    tables = lake(kind, [[70, 70], *inflows], (2030, 2033, 2035, 2039), {"discount_rate": 0.1}, **cells)
    tables["reservoir_limits"] = [{"store": "Dam", "season": "Y", "lowest_level": 0.1, "highest_level": 0.8}]
    planned = solve(tables)
    for results in (
        solve_stated(tables, "decompose"),
        solve_stated(tables, cut="year"),
        solve(tables, plan=planned),
    ):
        assert (results.npv, results.audit) == (pytest.approx(planned.npv, rel=1e-6), "passed")
    tables["settings"].append({"setting": "foresight", "value": 4})
    assert npv(tables) >= planned.npv * (1 - 1e-6)


def test_what_would_stop_the_carrying_is_refused():
    tables = lake("real year", [50, 10], status="candidate", annuity=1, duration=10, first_level=None)
    tables["reservoir_limits"] = [{"store": "Dam", "season": "Y", "first_level": 0.4}]
    found = " ".join(problems(tables))
    assert "has no First level" in found and "could carry no water over" in found
    assert "its Cycle is day" in problems(lake("real year", [50, 10], cycle="day"))[0]


@pytest.mark.parametrize("settings", [{}, {"foresight": 2}])
def test_each_hydro_condition_carries_its_own_water(settings):
    """Over three years, gas gives 1,200 MWh and the river 1,800. Half of that river leaves 900 MWh to oil."""
    tables = lake("real year", [40, 20, 30], (2030, 2031, 2032), settings)
    tables["hydro_conditions"] = [{"condition": "Normal"}, {"condition": "Dry", "plant": "Dam", "factor": 0.5}]
    results = solve(tables)
    assert results.npv == pytest.approx(12_000 + 0.5 * 90_000, rel=1e-5)
    assert any("lasts the whole study" in warning for warning in results.warnings)


def test_adequacy_warns_that_a_year_alone_gets_no_water_from_the_one_before():
    tables = lake("real year", [50, 10])
    del tables["plants"][1]  # with no oil, the dry year needs 400 MWh of the wet year's water
    found = epm.check_adequacy(tables, solve(tables), years=2031)
    assert found.figures["years"]["2031"]["eue"] == near(400)
    assert any("no water carried over in these reservoirs: Dam" in warning for warning in found.warnings)
