"""The sampler of outages: its calendar, its screening against the whole LP, failing lines, and LOLE."""

import random
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from kit import always, by_step, candidate, case, cell, day, line, near, plant, problems, solve, store
from small_cases import checked

import epm
from epm.model import variables
from epm.model.part import Options
from epm.solver.clock import Clock
from epm.solver.modes.fixed_plan import FixedPlan
from epm.studies.adequacy.chronology import laid_out
from epm.studies.adequacy.outages import Draw, in_service
from epm.studies.adequacy.shortage_lp import ShortageLP
from epm.studies.adequacy.simulation import Simulation
from epm.studies.adequacy.target import Measure, Target

FEATURES = ("battery", "reservoirs", "availability", "fuel", "pond", "lines", "power flow", "trade", "line outages")
SHORT_YEAR = [step for season in ("Wet", "Dry") for n in range(6) for step in day(6, 4, 4, season, f"D{n}")]


def system(found):
    return found.figures["years"]["2030"]


def covers(figures, key, exact):
    low, high = figures[f"{key}_interval"]
    return low < exact < high < 1.25 * exact


def seeded_case(seed, features):
    """Returns twelve days of three zones, which are short now and then."""
    draw = random.Random(seed)
    between, has = draw.uniform, set(features).__contains__

    def series(low, high):
        return [round(between(low, high), 2) for _ in SHORT_YEAR]

    def failing(rate=0.15):
        return {"outage_rate": between(0.02, rate), "repair_time": between(4, 30)}

    plants = [plant("Wind", 40, profile="Wind", zone="C", **failing())]
    for zone, number in product("ABC", range(2)):
        cells = {"zone": zone, "unit_size": 25, "fuel": "F", "heat_rate": between(5, 9), **failing()}
        cells |= {"availability": between(0.55, 0.95)} if has("availability") else {}
        plants.append(plant(f"{zone}{number}", between(35, 70), minimum_output=draw.choice([0, 0.1]), **cells))
    sheets = {"fuels": [{"fuel": "F", "price": 1}], "storage": [], "lines": []}
    if has("battery"):
        for zone, cycle in zip("ABC", draw.sample(["day", "year", "open"], 3), strict=True):
            cells = {"zone": zone, "cycle": cycle, "charge_efficiency": 0.9, "standing_loss": draw.choice([0, 1e-3])}
            sheets["storage"].append(store(f"Battery {zone}", 15, between(40, 300), **cells, **failing()))
    if has("reservoirs"):
        sheets["storage"] += [store(name, 25, between(300, 2000), cycle="year", **failing()) for name in ("Up", "Low")]
        sheets["reservoirs"] = [{"store": "Up", "releases_to": "Low"}, {"store": "Low"}]
        sheets["reservoir_limits"] = [{"store": "Up", "lowest_level": 0.2}]
        sheets["inflows"] = by_step(SHORT_YEAR, Up=series(0, 6), Low=series(0, 2))
    if has("fuel"):
        plants.append(plant("Oil", 40, fuel="Oil", heat_rate=10, zone="B", **failing()))
        sheets["fuels"].append({"fuel": "Oil", "price": 2})
        sheets["fuel_limits"] = [always(between(500, 8000), fuel="Oil")]
    if has("pond"):
        plants.append(plant("Weir", 30, profile="Wind", **failing()))
        sheets["run_of_river"] = [{"plant": "Weir", "window": "day", "base_share": seed % 3 * 0.3}]
    if has("lines") or has("power flow") or has("line outages"):
        for ends in ("AB", "BC", "CA"):
            cells = {"reactance": between(0.1, 0.4)} if has("power flow") else {"loss": draw.choice([0, 0.03])}
            cells |= failing(0.2) if has("line outages") else {}
            sheets["lines"].append(line(between(8, 40), ends, ends, **cells))
    if has("trade"):
        sheets["external_trade"] = [always(15, zone="A", external_zone="X", direction="import")]
        sheets["external_prices"] = by_step(SHORT_YEAR, X=[draw.choice(["none", 50, 1e6]) for _ in SHORT_YEAR])
    settings = {"days_follow_on": "yes", "value_of_lost_load": 1e5}
    demand = {zone: series(15, 115) for zone in "ABC"}
    return case(demand, *plants, time=SHORT_YEAR, settings=settings, profiles={"Wind": series(0, 1)}, **sheets)


@pytest.mark.parametrize("seed", [*range(9), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(9, 20))])
def test_screening_loses_the_same_energy_as_the_whole_lp_at_least_cost(seed):
    features = [FEATURES[seed]] if seed < len(FEATURES) else random.Random(seed).sample(FEATURES, 5)
    simulation = Simulation(epm.read(seeded_case(seed, features)))
    year, lost = simulation.case, []
    whole = FixedPlan(year, Options("mo", draws_outages=True), Clock())
    for draw in (Draw(seed, "", number) for number in range(6)):
        unserved = whole.run(in_service(year, draw)).series(variables.UNSERVED)
        lost.append(float(sum(unserved.values())[0] @ year.time.weight))
        assert simulation.unserved(draw).sum(axis=0) @ year.time.weight == pytest.approx(lost[-1], rel=1e-4, abs=1e-2)
    assert any(lost)


def test_a_sample_that_cannot_be_short_needs_no_lp():
    tables = seeded_case(0, FEATURES[:-3])
    tables["plants"] += [plant(f"Spare {zone}", 115, zone=zone, availability=0.9) for zone in "ABC"]
    simulation = Simulation(epm.read(tables))
    with patch.object(ShortageLP, "solve", side_effect=AssertionError):
        assert not any(simulation.unserved(Draw(0, "", number)).any() for number in range(5))


def dry_year(inflow):
    """Demand needs all the energy that gas may make, and water for the evenings. The sun has some to spare."""
    failing = {"outage_rate": 0.03, "repair_time": 8}
    gas = [plant(name, 45, unit_size=15, availability=share, **failing) for name, share in (("G", 0.6), ("H", 0.7))]
    battery = store("Battery", 20, 80, cycle="year", charge_efficiency=0.9, standing_loss=1e-4)
    return case(
        [70, 70, 80, 80, 120, 95] * 12,
        *(*gas, plant("Sun", 130, profile="Sun")),
        time=SHORT_YEAR,
        settings={"days_follow_on": "yes", "value_of_lost_load": 1e5},
        profiles={"Sun": [0, 0, 1, 0.7, 0, 0] * 12},
        storage=[battery, store("Dam", 80, 3000, cycle="year")],
        reservoirs=[{"store": "Dam"}],
        inflows=by_step(SHORT_YEAR, Dam=[inflow] * len(SHORT_YEAR)),
    )


@pytest.mark.parametrize("inflow", [0.5, 4, 5])
def test_a_dry_year_loses_what_the_whole_lp_does_at_any_load(inflow):
    simulation = Simulation(epm.read(dry_year(inflow)))
    lp, every = simulation.lp, np.ones(len(SHORT_YEAR), dtype=bool)
    for draw, load in product((Draw(0, "", number) for number in range(4)), (0, 3)):
        bounds = lp.bounds(in_service(simulation.case, draw), load)
        whole = (lp.solve(every, bounds) - bounds.lower)[lp.unserved].sum()
        assert simulation.unserved(draw, load).sum() == pytest.approx(whole, abs=1e-3)


def test_water_that_lasts_only_if_storage_saves_it_needs_no_lp():
    """Each evening lacks 40 MW for four hours. The battery can give half of that, and the river brings 84 MWh a day."""
    tables = dry_year(3.5) | {"plants": [plant("Gas", 80, availability=0.99), plant("Sun", 130, profile="Sun")]}
    tables["profiles"] = by_step(SHORT_YEAR, Sun=[0, 0, 1, 0.7, 0, 0.2] * 12)
    with patch.object(ShortageLP, "solve", side_effect=AssertionError):
        assert not Simulation(epm.read(tables)).unserved(Draw(0, "", 0)).any()


def test_the_samples_do_not_depend_on_the_number_of_cores():
    conditions = [{"condition": "Dry", "probability": 0.2, "plant": "Dam", "factor": 0.2}, {"condition": "Usual"}]
    tables, found = dry_year(4) | {"hydro_conditions": conditions}, []
    plan = solve(tables)
    for count in (1, 3):
        with patch("epm.studies.adequacy.threads.cores", return_value=count):
            found.append(epm.check_adequacy(tables, plan, samples=4)["Samples"])
    assert found[0].equals(found[1])


@pytest.mark.parametrize("battery", [[], [store("Battery", 10, 30)]], ids=["closed form", "with storage"])
def test_added_load_is_lost_like_any_other(battery):
    """100 MW serve 110 for 6 hours. A step with no demand can take added load too."""
    simulation = Simulation(epm.read(case([110] * 6 + [50] * 17 + [0], plant("Gas", 100), storage=battery)))
    lost = [simulation.unserved(Draw(0, "", 0), more).sum() for more in (-4, 0, 5, 101)]
    stored = 30 * len(battery)
    assert lost == near([36 - stored, 60 - stored, 90 - stored, 6 * 111 + 17 * 51 + 1])


def test_a_unit_has_the_same_outages_whatever_else_is_in_the_case():
    gas, other = (plant(name, 90, unit_size=30, outage_rate=0.2, repair_time=5) for name in ("Gas", "Other"))
    alone, both = (in_service(epm.read(case([1] * 99, *plants)), Draw(0, "", 0)) for plants in ([gas], [other, gas]))
    (own,), (others, beside) = alone.values(), both.values()
    assert np.array_equal(own, beside) and not np.array_equal(own, others)


def test_lole_lolh_and_eens_on_representative_days_match_the_capacity_outage_table():
    """Of three units of 50 MW, each out a tenth of the time, the peak hour needs two, or all on the hard day."""
    time = day(24, 334.6, name="Usual") + day(24, 30.4, name="Hard")
    demand = [0] * 23 + [90] + [0] * 23 + [120]
    tables = case(demand, plant("Gas", 150, unit_size=50, outage_rate=0.1, repair_time=12), time=time)
    found = checked(tables, samples=200)
    one, two, three = 3 * 0.1 * 0.9**2, 3 * 0.1**2 * 0.9, 0.1**3
    days = 334.6 * (two + three) + 30.4 * (one + two + three)
    energy = 334.6 * (40 * two + 90 * three) + 30.4 * (20 * one + 70 * two + 120 * three)
    assert all(covers(system(found), *pair) for pair in (("lole", days), ("lolh", days), ("eue", energy)))
    assert any("The case has representative days" in text for text in found.warnings)
    assert not any("the full year's" in line.remark for line in found.headlines)
    chance = cell(found, "Days at risk", "Chance of a loss", day="Hard")
    assert chance == pytest.approx(one + two + three, rel=0.1)
    costs = found["Samples"]["Cost [USD million]"]
    assert costs[:20].notna().all() and costs[20:].isna().all()
    assert system(found)["full_year_cost"] == near(1000 * system(found)["eue"])


def test_outages_run_on_from_day_to_day():
    """A unit that is out for a tenth of the time, for 240 h on average, is out on few more than a tenth of the days."""
    tables = case(5, plant("Gas", 10, outage_rate=0.1, repair_time=240), time=day(24, 365))
    found = system(checked(tables, samples=50))
    assert found["lole"] * 24 / found["lolh"] == pytest.approx(1.1, abs=0.03)


@pytest.mark.parametrize(
    ("time", "demand", "lole", "lolh"),
    [
        (day(168, 8760 / 168), [20] * 30 + [0] * 138, 2 * 365 / 7, 30 * 8760 / 168),
        (day(7, 12.5 * 24, 24, name="W") + day(1, 277.5 * 24, 24), [20] * 2 + [0] * 6, 25, 600),
        ([step | {"weight": hours} for step, hours in zip(day(2), (100, 8660), strict=True)], [20, 0], 365, 100),
        (day(2, 12 * 0.4, 12, name="Rare") + day(2, 12 * 364.6, 12), [20, 0, 0, 0], 0.4, 4.8),
    ],
    ids=["a week", "a week and a day", "load blocks", "a fraction of a day"],
)
def test_days_of_any_length_are_laid_out_over_a_year(time, demand, lole, lolh):
    found = system(checked(case(demand, plant("Gas", 10), time=time)))
    assert (found["lole"], found["lolh"], found["eue"]) == near((lole, lolh, 10 * lolh))


def test_the_calendar_orders_the_days_and_so_decides_what_storage_can_do():
    """The store can cover ten hard days in a row."""
    time = day(1, 24 * 345, 24, name="Usual") + day(1, 24 * 20, 24, name="Hard")
    tables = case([0, 60], plant("Gas", 50), time=time, storage=[store("Lake", 10, 2400, cycle="year")])
    spells = ("Usual", 100.5), ("Hard", 10), ("Usual", 244.5), ("Hard", 10)
    calendar = [{"order": at, "season": "S", "day": name, "repeats": count} for at, (name, count) in enumerate(spells)]
    assert len(laid_out(epm.read(tables | {"calendar": calendar})).case.time) == 365
    lost = [
        Simulation(epm.read(own)).unserved(Draw(0, "", 0)).sum() for own in (tables, tables | {"calendar": calendar})
    ]
    assert lost == near([100, 0])


def test_each_circuit_of_a_line_fails_on_its_own_and_the_plan_ignores_that():
    tie = line(100, outage_rate=0.1, repair_time=2, circuits=2)
    tables = case({"A": [0] * 240, "B": [70] * 240}, plant("Gas", 100, 10), lines=[tie])
    assert solve(tables).npv == near(240 * 70 * 10)
    simulation = Simulation(epm.read(tables))
    short = np.array([simulation.unserved(Draw(0, "", number))[1] for number in range(60)]).round(6)
    assert [(short == mw).mean() for mw in (0, 20, 70)] == pytest.approx([0.81, 0.18, 0.01], abs=0.004, rel=0.1)


@pytest.mark.parametrize("failing", [{}, {"outage_rate": 1e-9, "repair_time": 2}], ids=["derated", "sampled"])
def test_a_zone_with_high_grid_losses_is_not_shed_to_serve_another(failing):
    """A needs 125 of its 135 MW, and sends the rest. B needs 100 and has 70, so it lacks 20 MW, and A nothing."""
    plants = plant("Dam", 135, 1), plant("Gas", 70, 10, zone="B", **failing)
    tables = case({"A": [100] * 24, "B": [100] * 24}, *plants, weight=365, lines=[line(100)])
    tables["zones"][0]["grid_losses"] = 0.25
    found = epm.check_adequacy(tables, solve(tables), samples=2)
    lost = [cell(found, "Loss of load by zone", "Unserved", zone=zone) for zone in "AB"]
    assert lost == pytest.approx([0, 20 * 8760], rel=1e-5, abs=1e-3)


def test_a_line_that_is_out_leaves_the_power_flow():
    """The direct line takes two thirds of the flow, and so lets only 30 MW through. Without it, all 60 arrive."""
    lines = [line(20, reactance=1, outage_rate=0.5), *(line(100, ends, ends, reactance=1) for ends in ("AC", "CB"))]
    simulation = Simulation(epm.read(case({"A": [0] * 99, "B": [60] * 99, "C": 0}, plant("Gas", 100), lines=lines)))
    (working,) = in_service(simulation.case, Draw(0, "", 0)).values()
    assert 0 < working.mean() < 20 and simulation.unserved(Draw(0, "", 0))[1] == near(1.5 * working)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"circuits": 1.5}, "whole number"),
        ({"circuits": 2, "reactance": 1}, "own row"),
        ({"outage_rate": 5}, "For 5 %"),
    ],
)
def test_bad_outages_of_a_line_are_refused(cells, words):
    tables = case({"A": 1, "B": 1}, plant("Gas", 9), lines=[line(5, outage_rate=0.01) | cells])
    assert words in str(problems(tables))


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (3, (3, Measure.LOLH)),
        ("0.1 days/year", (0.1, Measure.LOLE)),
        ("1d", (1, Measure.LOLE)),
        ("2GWh", (2e3, Measure.EENS)),
    ],
)
def test_a_target_is_in_any_measure(typed, read):
    assert Target.read(typed) == read


@pytest.mark.parametrize("typed", [-1, "3 weeks", "0,1 days", "1e999"])
def test_a_target_that_cannot_be_read_is_refused(typed):
    with pytest.raises(epm.InputError, match="add a unit"):
        Target.read(typed)


@pytest.mark.slow
@pytest.mark.parametrize(("target", "key", "most"), [("2 days", "lole", 2), ("300 MWh", "eue", 300)])
def test_refining_from_representative_days_meets_a_target_in_days_or_energy(target, key, most):
    plants = (
        plant("Coal", 150, 20, unit_size=30, outage_rate=0.1, repair_time=12),
        candidate("Peaker", 500, 100, annuity=90_000, unit_size=10, outage_rate=0.05),
    )
    found = checked(case([90, 125], *plants, time=day(2, 4380, 12)), samples=40, refine=True, target=target)
    assert found.figures["target_met"] and most / 20 < system(found)[key] <= most
    assert found.plans["refined"].audit == "passed"


@pytest.mark.slow
def test_refining_builds_behind_a_line_that_fails():
    tables = case(
        {"A": 0, "B": 50},
        plant("Gas", 100, 10),
        candidate("Local", 100, 100, zone="B", annuity=1e5),
        time=day(2, 4380, 12),
        lines=[line(100, outage_rate=0.02)],
    )
    found = checked(tables, samples=10, refine=True, target="1day")
    assert found.figures["target_met"] and cell(found.plans["refined"], "Schedule", "Built") == near(50)


@pytest.mark.slow
def test_by_default_quick_samples_go_on_until_they_are_precise():
    tables = case(5, plant("Gas", 10, outage_rate=0.02, repair_time=48), time=day(2, 4380, 12))
    found = system(epm.check_adequacy(tables, solve(tables)))
    assert 100 < found["samples"] < 2000 and found["lole_interval"][0] > 0.95 * found["lole"]


@pytest.mark.slow
@pytest.mark.parametrize(("energy", "more"), [(10, []), (10, ["fuel"]), (2000, [])])
def test_a_large_year_is_costed_season_by_season(energy, more):
    tables = seeded_case(1, ["lines", *more]) | {"storage": [store("Battery", 20, energy, cycle="year")]}
    tables["plants"] += [plant(f"Spare {zone}", 200, 80, zone=zone) for zone in "ABC"]
    tables["settings"][-1]["value"] = 1000
    whole = system(checked(tables, samples=3))
    with patch("epm.studies.adequacy.costing._LARGE", 0):
        apart = system(checked(tables, samples=3))
    assert apart["derated_cost"] == pytest.approx(whole["derated_cost"], rel=1e-3)
    assert apart["full_year_cost"] == pytest.approx(whole["full_year_cost"], rel=0.02)


def with_a_dry_year(*plants):
    """A dam can give 100 MW, but in a year in five it has water for a mean of only 40."""
    conditions = [{"condition": "Dry", "probability": 0.2, "plant": "Dam", "factor": 0.4}, {"condition": "Usual"}]
    plants = plant("Dam", 100), *plants
    return case(80, *plants, time=day(2, 4380, 12), years=(2030, 2035), hydro_conditions=conditions)


def test_each_hydro_condition_counts_by_its_probability_in_every_year():
    found = checked(with_a_dry_year())
    assert [year["eue"] for year in found.figures["years"].values()] == near([0.2 * 40 * 8760] * 2)
    assert list(found["Weather years"]["Weather year"]) == ["Dry", "Usual"] * 2


@pytest.mark.slow
def test_refining_covers_a_dry_year():
    tables = with_a_dry_year(candidate("Gas", 500, 10, annuity=5e6, unit_size=10, outage_rate=0.02))
    found = checked(tables, samples=4, refine=True, target="1 day")
    assert found.figures["target_met"] and found["Rounds"]["Days with a loss [days/year]"][0] > 20
    assert 40 <= cell(found.plans["refined"], "Schedule", "Built") < 90


@pytest.mark.parametrize("options", [{"samples": 7}, {"samples": 60, "precision": 0.9}])
def test_two_threads_lose_the_same_energy_in_each_sample_as_one(options):
    tables = dry_year(4)
    plan = solve(tables)
    alone = epm.check_adequacy(tables, plan, **options)["Samples"]
    with patch("epm.studies.adequacy.sampling._SIZES_FOR_TWO_THREADS", range(10**9)):
        paired = epm.check_adequacy(tables, plan, **options)["Samples"]
    lost = [list(each.filter(like="Unserved").iloc[:, 0]) for each in (alone, paired)]
    assert sum(lost[0]) > 0 and lost[1] == near(lost[0])
