"""Picking days, longer steps and adequacy each transform a case's time, and must do so for every feature."""

import io
import pickle
import random

import numpy as np
import pytest
from kit import always, by_step, case, day, near, npv, plant, solve, store
from random_cases import SEEDS, random_case_with_hydrogen, random_flexible_case

import epm
from epm.case.coarse import coarsened
from epm.case.series import series_in, with_series
from epm.case.time import Time
from epm.studies.days.weighing import features

pytestmark = pytest.mark.slow

FOLLOW_ON = {"setting": "days_follow_on", "value": "yes"}


def real_days(count, steps, seasons=("Wet", "Dry")):
    """Returns the case as a whole chronological year, in long steps."""
    hours = 8760 / (len(seasons) * count * steps)
    return [step for season in seasons for n in range(count) for step in day(steps, hours, hours, season, f"D{n}")]


def with_every_series(seed, time, years=(2030, 2035)):
    """Returns a seeded year with each kind of time series, a market that closes, and storage with standing losses."""
    tables, draw = random_case_with_hydrogen(seed, time), random.Random(seed)

    def series(low, high):
        return [round(draw.uniform(low, high), 3) for _ in time]

    shapes = by_step(time, Tower=series(0, 1), River=series(0.1, 0.9), Floor=series(0, 1), Industry=series(0.2, 1))
    tables["profiles"] = [row | more for row, more in zip(tables["profiles"], shapes, strict=True)]
    tables["solar_thermal"][0] |= {"profile": "Tower", "cycle": "year"}
    tables["carrier_demand"][0]["profile"] = "Industry"
    tables["plants"] += [
        plant("Weir", 20, profile="River"),
        plant("Mill", 15, 90, zone="B", minimum_output=0.6, minimum_profile="Floor"),
    ]
    for row in tables["storage"]:
        row["standing_loss"] = draw.choice([0, 1e-7, 1e-4, 1e-3])
    tables["storage"].append(store("Lake", 30, 40_000, zone="B", standing_loss=draw.choice([0, 1e-5, 1e-4])))
    tables["fuels"][0]["price_series"] = "Gas"
    prices = [draw.choice(["none", price, price, price]) for price in series(20, 140)]
    return tables | {
        "years": [{"year": year} for year in years],
        "settings": [*tables["settings"], FOLLOW_ON],
        "run_of_river": [{"plant": "Weir", "window": "day"}],
        "reservoirs": [{"store": "Lake"}],
        "reservoir_limits": [{"store": "Lake", "lowest_level": 0.1, "highest_level": draw.choice([0.8, 1])}],
        "inflows": by_step(time, Lake=series(0, 30)),
        "price_series": by_step(time, Gas=series(0.7, 1.3), Carbon=series(0.5, 1.5)),
        "carbon_price": [always(20, price_series="Carbon")],
        "external_prices": by_step(time, Abroad=prices),
    }


def without_ramps(tables):
    """Removes the ramps, which join the days of a chronological year but not representative days."""
    for row in (*tables["plants"], *tables["converters"]):
        for key in ("ramp_up", "ramp_down"):
            row.pop(key, None)
    return tables


def arrays_in(item):
    """Finds every array that pickling reaches, independently of the code under test."""
    found = []

    class Finder(pickle.Pickler):
        def persistent_id(self, value):
            if isinstance(value, np.ndarray):
                found.append(value)
                return len(found)
            return "time" if isinstance(value, Time) else None

    Finder(io.BytesIO()).dump(item)
    return found


@pytest.mark.parametrize("name", ["every series", "flexible", "district_heat", "hydro_cascade", "green_hydrogen"])
def test_every_array_by_step_is_transformed(name, tmp_path):
    own = {"every series": lambda: with_every_series(0, real_days(3, 7)), "flexible": lambda: random_flexible_case(0)}
    read = epm.read(own[name]() if name in own else epm.new(tmp_path / "case.xlsx", example=name))
    by_steps = {id(array) for array in arrays_in(read) if len(read.time) in array.shape}
    assert by_steps == {id(series.values) for series in series_in(read)} != set()
    coarse = coarsened(read, 1e4)
    assert len(coarse.time) < len(read.time) and all(len(read.time) not in a.shape for a in arrays_in(coarse))


def test_every_series_of_every_year_distinguishes_days():
    read = epm.read(with_every_series(0, real_days(3, 4)))
    usual = features(read)
    for series in series_in(read):
        for period in read.periods:

            def nudged(each, series=series, at=period.index):
                values = each.values.copy()
                values[at, 4:8] *= 0.5 if each.values is series.values else 1
                return values

            changed = features(with_series(read, nudged))
            distances = [np.linalg.norm(rows[1] - rows[0]) for rows in (usual, changed)]
            assert distances[0] != pytest.approx(distances[1], rel=1e-9), (series.field, period.year)


@pytest.mark.parametrize("seed", SEEDS)
def test_picking_every_day_changes_no_cost(seed):
    tables = without_ramps(with_every_series(seed, real_days(2, 3)))
    assert npv(epm.pick_days(tables, 4).case) == pytest.approx(npv(tables), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_steps_that_were_halved_merge_back_unless_one_half_has_a_placeholder(seed):
    time, draw = real_days(2, 2), random.Random(seed)
    tables = without_ramps(with_every_series(seed, time))
    for row in tables["storage"]:  # what the loss and the reserve come to depends on where a step ends
        row |= {"standing_loss": 0, "reserve_share": 0}
    for row in tables["external_trade"][:1]:
        row |= always(draw.choice([20, 1e9]))
    for sheet in ("time", "demand_by_step", "profiles", "inflows", "price_series", "external_prices"):
        tables[sheet] = [row | {"step": row["step"] + half} for row in tables[sheet] for half in "ab"]
    for row in tables["time"]:
        row |= {"weight": row["weight"] / 2, "length": row["length"] / 2}
    draw.choice([row for row in tables["external_prices"] if row["Abroad"] != "none"])["Abroad"] = "none"
    if seed % 2:
        draw.choice(tables["price_series"])["Gas"] = 1e9
    merged = epm.read(tables, resolution=time[0]["length"])
    assert len(time) < len(merged.time) <= len(time) + 2
    assert npv(merged) == pytest.approx(npv(tables), rel=1e-6)


@pytest.mark.parametrize(
    ("limit", "closed"), [(80, "none"), (300, "none"), (1e9, "none"), (1e12, 1e9), (80, 1e12), (300, 9999)]
)
def test_an_hour_in_which_a_market_is_closed_is_not_averaged(limit, closed):
    time = day(6, 1460)
    trade = {
        "external_trade": [always(limit, zone="A", external_zone="X", direction="import")],
        "external_prices": by_step(time, X=[30, closed, 50, 20, 30, 40]),
    }
    tables = case(80, plant("Oil", 80, 150), time=time, **trade)
    merged = epm.read(tables, resolution="3h")
    assert (len(merged.time), npv(merged)) == (4, near(1460 * 80 * (30 + 150 + 50 + 3 * 30)))


def test_the_coarse_model_merges_no_open_day_with_a_closed_one():
    time = [step for name in "PQR" for step in day(3, 100, name=name)]
    trade = {
        "external_trade": [always(1e9, zone="A", external_zone="X", direction="import")],
        "external_prices": by_step(time, X=[30] * 3 + ["none"] * 3 + [50] * 3),
    }
    coarse = coarsened(epm.read(case(80, plant("Oil", 80, 150), time=time, **trade)), 3)
    assert (len(coarse.time), npv(coarse)) == (2, near(300 * 80 * (30 + 150 + 50)))


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_outages_adequacy_agrees_with_a_solve_of_the_plan(seed):
    tables = with_every_series(seed, real_days(2, 3), years=[2030])
    tables["storage"].append(store("Battery", 10, 200))
    if seed % 2:  # no yearly limit and no large storage is left to tie the seasons
        for sheet in ("fuel_limits", "generation_limits", "co2_caps", "renewable_targets", "trade_shares"):
            del tables[sheet]
    variant = "mo" if seed % 4 > 1 else "lp"
    plan = solve(tables, variant=variant)
    harder = tables | {"demand": [{"zone": zone, "factor": 1.6} for zone in "ABC"], "planning_reserve": []}
    held = solve(harder, plan=plan, variant=variant)
    found = epm.check_adequacy(harder, plan).figures["years"]["2030"]
    assert found["derated_cost"] == pytest.approx(held.npv, rel=1e-5)
    if variant == "mo":
        assert found["eue"] == pytest.approx(1000 * held["Overview"]["Unserved [GWh]"].sum(), rel=1e-4)
