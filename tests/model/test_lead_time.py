"""A candidate waits for its lead time, once First order year is given."""

import pytest
from kit import candidate, case, cell, line, near, npv, plant, problems, solve, store

import epm


def waiting(ordered="first year", years=(2030, 2031, 2032, 2033), settings=None, **cells):
    dam = candidate("Dam", 100, annuity=1, lead_time=2) | cells
    order = {"first_order_year": ordered} if ordered else {}
    return case(100, plant("Oil", 100, 50), dam, years=years, settings=order | (settings or {}))


@pytest.mark.parametrize(
    ("ordered", "cells", "years_on_oil"),
    [
        (None, {}, 0),
        ("first year", {}, 2),
        (2029, {}, 1),
        (2031, {"lead_time": 0}, 1),
        ("first year", {"start_year": 2031}, 2),
        ("first year", {"start_year": 2033}, 3),
        ("first year", {"status": "committed", "start_year": 2030}, 0),
    ],
)
def test_a_candidate_starts_no_sooner_than_its_order_plus_its_lead_time(ordered, cells, years_on_oil):
    assert npv(waiting(ordered, **cells)) == near(5000 * years_on_oil + 100 * (4 - years_on_oil))


def test_the_first_year_is_that_of_the_first_span():
    assert npv(waiting(years=[{"year": 2030, "first_year": 2028}])) == near(3 * 100)


def test_a_line_waits_too_and_the_energy_of_a_given_battery_does_not():
    new = {"status": "candidate", "annuity": 1, "lead_time": 1}
    tables = case(
        {"A": 0, "B": 100},
        plant("Hydro", 100),
        plant("Oil", 100, 50, zone="B"),
        years=(2030, 2031),
        settings={"first_order_year": "first year"},
        lines=[line(100) | new],
        storage=[store("Cells", 10, None, energy_status="candidate", energy_annuity=1, lead_time=1)],
    )
    assert npv(tables) == near(5000 + 100 + 2 * 10)


def test_messages_point_to_the_lead_time():
    tables = waiting()
    tables["plants"][0]["capacity"] = 40
    results = solve(tables)
    cause = " ".join(results["Shortfalls"].iloc[0].astype(str))
    assert (
        "cannot be built before 2032, by First order year (settings!B3) and their Lead time: Dam (plants!G3)" in cause
    )
    assert cell(results, "About", "Value", item="First order year") == "first year"
    assert not any("Lead time" in warning for warning in problems(tables, "warning"))
    (late,) = (each for each in problems(waiting(lead_time=6), "warning") if "cannot be built before 2036" in each)
    assert "plants!G3" in late
    assert not problems(waiting(last_start_year=2031))


@pytest.mark.parametrize(("change", "start"), [({"change": "delay", "value": 1}, 2033), ({"change": "force"}, 2032)])
def test_a_scenario_counts_from_the_earliest_year(change, start):
    tables = waiting() | {"scenarios": [{"scenario": "S", "name": "Dam"} | change]}
    assert epm.read(tables, scenario="S").assets["plant", "Dam"].vintages[0].start == start
