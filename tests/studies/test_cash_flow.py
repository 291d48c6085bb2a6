"""A project earns only while its parts are installed."""

import pytest
from kit import candidate, case, line, near, plant, store

import epm

pytestmark = pytest.mark.slow

OIL = plant("Oil", 500, 100)
CALENDAR = {"lives": "calendar years"}


def flow(found, column="Benefits"):
    """Returns a column of the cash flow by calendar year, where it is not 0. A row is the end of its year."""
    *steps, npv = found["Bridge"]["Amount [USD million]"]
    assert 1e6 * sum(steps) == near(1e6 * npv) and "Not explained" not in {*found["Bridge"]["Step"]}
    amounts = 1e6 * found["Cash flow"].set_index("Calendar year")[f"{column} [USD million]"]
    return amounts[amounts.abs() > 1e-6].to_dict()


def yearly(amount, first, last):
    return dict.fromkeys(range(first, last + 1), amount)


STUDIES = pytest.mark.parametrize(
    ("years", "settings"),
    [(range(2030, 2041), {}), ((2030, 2032), {}), ((2030, 2035, 2040), {}), ((2030, 2035), CALENDAR)],
)


@STUDIES
def test_each_of_two_plants_earns_for_its_own_life(years, settings):
    """The second plant costs more to run, so it does not earn in proportion to its size."""
    farms = candidate("New 1", 10, capex=100, life=3), candidate("New 2", 20, 60, capex=100, life=8)
    found = epm.appraise(case(100, OIL, *farms, years=years, settings=settings), "New*")
    assert flow(found) == near(yearly(1000 + 800, 2030, 2032) | yearly(800, 2033, 2037))
    assert flow(found, "Capex") == near({2029: 3000})


@STUDIES
def test_a_line_earns_nothing_once_its_plant_is_gone(years, settings):
    far = candidate("New dam", 10, zone="B", capex=300, life=4)
    lines = [line(10, "New line", status="candidate", capex=50, life=9)]
    found = epm.appraise(case({"A": 100, "B": 0}, OIL, far, years=years, settings=settings, lines=lines), "New*")
    assert flow(found) == near(yearly(1000, 2030, 2033))
    assert 1000 * (1 - (1 + found.rate_of_return) ** -4) / found.rate_of_return == near(3500)


def test_a_plant_that_starts_within_a_span_earns_in_full_from_then():
    tables = case(100, OIL, candidate("New", 10, capex=100, life=6), years=(2030, 2035), settings=CALENDAR)
    assert flow(epm.appraise(tables, "New", year=2034)) == near(yearly(1000, 2034, 2039))


@pytest.mark.parametrize("years", [(2030, 2032), (2030, 2034, 2037)])
@pytest.mark.parametrize("sized", [{"duration": 1}, {}])
def test_cells_are_paid_for_again_while_their_battery_is_installed(years, sized):
    battery = store("Battery", 10, None, status="candidate", capex=30, life=8, energy_capex=50, energy_life=4) | sized
    tables = case([0, 10], OIL, plant("Sun", 10, profile="Sun"), years=years, profiles={"Sun": [1, 0]})
    found = epm.appraise(tables | {"storage": [battery]}, "Battery")
    assert flow(found) == near(yearly(1000, 2030, 2037)) and flow(found, "Capex") == near({2029: 800, 2033: 500})


def test_a_storage_unit_that_starts_within_a_span_has_its_energy_from_then():
    battery = store("Battery", 10, None, status="candidate", capex=30, life=8, energy_capex=5)
    tables = case([0, 10], OIL, plant("Sun", 10, profile="Sun"), years=(2030, 2035), settings=CALENDAR)
    tables |= {"storage": [battery], "profiles": [{"step": "1", "Sun": 1}, {"step": "2", "Sun": 0}]}
    found = epm.appraise(tables, "Battery", year=2033)
    assert found.with_project.audit == "passed" and flow(found) == near(yearly(1000, 2033, 2040))


@pytest.mark.parametrize("settings", [{}, CALENDAR])
@pytest.mark.parametrize(("renews", "capex"), [("yes", {2029: 1000, 2031: 1000}), ("no", {2029: 1000})])
def test_a_plant_earns_until_its_retirement_year(settings, renews, capex):
    new = candidate("New", 10, capex=100, life=2, retirement_year=2034, renews=renews)
    found = epm.appraise(case(100, OIL, new, years=(2030, 2035), settings=settings), "New")
    assert flow(found) == near(yearly(1000, 2030, 2033)) and flow(found, "Capex") == near(capex)


def test_a_plant_that_the_plan_retires_earns_and_costs_no_more():
    new = candidate("New", 10, capex=100, life=9, fixed_om=70, earliest_closing_year=2030)
    cheap = plant("Cheap", 100, status="committed", start_year=2032, annuity=0)
    found = epm.appraise(case(100, OIL, new, cheap, years=(2030, 2031, 2032)), "New")
    assert flow(found) == near(yearly(300, 2030, 2031)) and found["Cash flow"]["Calendar year"].max() == 2031


def test_a_part_that_has_only_an_annuity_is_not_free():
    plants = candidate("New 1", 10, capex=100, life=3), candidate("New 2", 10, annuity=40, life=3)
    assert flow(epm.appraise(case(100, OIL, *plants), "New*")) == near(yearly(2000 - 400, 2030, 2032))


def test_an_npv_that_counts_years_after_the_end_of_life_is_reported():
    years = [{"year": 2030, "first_year": 2030, "last_year": 2034}]
    found = epm.appraise(case(100, OIL, candidate("New", 10, capex=100, life=3), years=years), "New")
    assert "The NPV counts New up to 2034" in " ".join(found.warnings) and flow(found) == near(yearly(1000, 2030, 2032))


def test_with_many_lives_the_last_are_estimated_with_a_note():
    farms = (candidate(f"New {life}", 10, capex=100, life=life) for life in range(1, 7))
    found = epm.appraise(case(100, OIL, *farms), "New*")
    assert flow(found) == near({2030 + gone: 1000 * (6 - gone) for gone in range(6)})
    assert "The EIRR is an estimate" in " ".join(found.warnings)
