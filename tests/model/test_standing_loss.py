"""A state of charge with a standing loss is carried through the year by representative days."""

import random

import pytest
from kit import binds, by_step, case, cell, day, near, npv, plant, solve, solve_stated, store
from random_cases import SEEDS


def sunny_then_dark(energy):
    """Three sunny days of one hour can each store 40 MWh. Then a dark day of two hours needs 200 in its second."""
    time = day(1, 3, name="Sunny") + day(2, 1, name="Dark")
    plants = plant("Sun", 40, profile="Sun"), plant("Oil", 200, 100)
    tank = store("Tank", 200, energy, cycle="year", standing_loss=0.1)
    return case([0, 0, 200], *plants, time=time, profiles={"Sun": [1, 0, 0]}, storage=[tank])


def test_what_is_stored_decays_through_each_repeat_and_each_step():
    stored = 40 * (1 + 0.9 + 0.81)
    tables, cost = sunny_then_dark(500), (200 - 0.81 * stored) * 100
    for constraint in ("inter_day_state_of_charge", "intra_day_change"):
        binds(constraint, tables, cost)
    results = solve(tables)
    levels = [
        cell(results, "Storage calendar", f"{name} level", day=own)
        for own, name in (("Sunny", "Highest"), ("Sunny", "Last"), ("Dark", "First"), ("Dark", "Last"))
    ]
    assert levels == near([stored, stored, stored, 0])
    assert cell(results, "Storage dispatch", "Level", day="Dark", step="1") == near(0.9 * stored)


def test_storage_with_a_standing_loss_can_be_filled_to_its_capacity_and_no_further():
    tank = store("Tank", 200, 70, cycle="year", standing_loss=0.1)
    plants = plant("Sun", 150, profile="Sun"), plant("Oil", 200, 100)
    for constraint in ("inter_day_maximum", "intra_day_maximum"):
        binds(constraint, case([0, 200], *plants, profiles={"Sun": [1, 0]}, storage=[tank]), (200 - 0.9 * 70) * 100)


def lake(seed, time, calendar=(), follow_on=False):
    """The days differ by their names' first letters alone."""
    draw, kinds = random.Random(seed), {}
    for letter in "PQR":
        kinds[letter] = [(draw.uniform(10, 90), draw.uniform(0, 70)) for _ in range(3)]
    demand, inflow = map(list, zip(*(kinds[s["day"][0]][int(s["step"]) - 1] for s in time), strict=True))
    loss = draw.choice([1e-8, 1e-4, 0.01, 0.2])
    pumps = {"charge_power": 20, "charge_efficiency": 0.8, "reserve_share": 0.3, "standing_loss": loss}
    new = {"status": "candidate", "annuity": 50, "energy_annuity": 5, "cycle": "year", "standing_loss": loss / 2}
    return case(
        demand,
        plant("Coal", 35, 20),
        plant("Oil", 100, 90),
        time=time,
        calendar=list(calendar),
        settings={"days_follow_on": follow_on},
        storage=[store("Lake", 50, draw.uniform(100, 600), **pumps), store("Tank", 40, None, **new)],
        reservoirs=[{"store": "Lake"}],
        reservoir_limits=[{"store": "Lake", "lowest_level": 0.05, "highest_level": draw.choice([0.7, 1])}],
        inflows=by_step(time, Lake=inflow),
        spinning_reserve=[{"All years": 5}],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_days_that_each_come_once_cost_what_the_real_year_does(seed):
    time = [step for name in "PQR" for step in day(3, 2, 2, name=name)]
    assert npv(lake(seed, time)) == near(npv(lake(seed, time, follow_on=True)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_of_like_days_costs_the_same_in_one_row_of_the_calendar_or_in_many(seed):
    runs = [("P", 4), ("Q", 2), ("P", 1), ("R", 3)]
    time = [step for name, count in (("P", 5), ("Q", 2), ("R", 3)) for step in day(3, 2 * count, 2, name=name)]
    rows = [{"season": "S", "day": name, "repeats": count} for name, count in runs]
    singly = [row | {"repeats": 1} for row in rows for _ in range(row["repeats"])]
    few, many = (lake(seed, time, (row | {"order": n + 1} for n, row in enumerate(own))) for own in (rows, singly))
    cost = npv(many)
    for options in ({}, {"cut": 1}):
        results = solve_stated(few, **options)
        assert (results.npv, results.audit) == (near(cost), "passed"), results.warnings
    assert npv(few, method="decompose", gap=1e-5) == pytest.approx(cost, rel=1e-5)
