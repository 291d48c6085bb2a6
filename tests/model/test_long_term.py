"""Storage through the calendar, lead times, lives, vintages and support."""

import pytest
from kit import M, always, by_step, candidate, case, cell, day, near, npv, plant, solve, store
from small_cases import calendar, seasonal_storage

DECADE = {"first_year": 2030, "last_year": 2039}
AS_LUSYM = {"discount_rate": 0.05, "discounting": "exact", "annuity_timing": "start-of-year"}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_seasonal_storage_across_representative_days(method):
    assert npv(seasonal_storage(), method=method) == near(1260)
    assert npv(seasonal_storage(calendar=calendar("AAABB")), method=method) == near(1260)


def test_the_calendar_orders_the_days_and_bounds_the_state_of_charge_on_each():
    """Two A days are in a row: 2 x net + 10 <= 36. So 3 x 13 of the 40 MWh that the B days take are there."""
    results = solve(seasonal_storage(calendar=calendar("ABABA")[::-1]))
    assert results.npv == near(1 * 0.9 * 100)
    levels = results["Storage calendar"]
    assert list(levels["First level [MWh]"]) == near([13, 26, 6.5, 19.5, 0])
    assert levels["Highest level [MWh]"].max() == near(36)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(("first_level", "delivered"), [(None, 36), (0.75, 9)])
def test_seasonal_storage_in_chronological_days(method, first_level, delivered):
    """The last 45 MWh have no sun. Storage that must end the year at 27 MWh has only 9 to give them."""
    time = [step for number in range(5) for step in day(2, season="XXXYZ"[number], name=str(number))]
    tables = seasonal_storage() | case(
        [0, 9] * 3 + [9] * 4, *seasonal_storage()["plants"], time=time, settings={"days_follow_on": "yes"}
    )
    tables["profiles"] = by_step(time, Sun=[1, 0] * 3 + [0] * 4)
    tables["storage"][0]["first_level"] = first_level
    assert npv(tables, method=method) == near((45 - 0.9 * delivered) * 100)


def test_a_storage_unit_is_sized_between_its_least_and_greatest_duration():
    def cost(**limits):
        costs = {"status": "candidate", "annuity": 10, "energy_annuity": 1}
        plants = plant("Sun", 100, profile="Sun"), plant("Backup", 100, 100)
        stores = [store("S", None, None, **costs | limits)]
        return npv(case([0, 10], *plants, time=day(2, 4, 4), profiles={"Sun": [1, 0]}, storage=stores))

    assert [cost(), cost(greatest_duration=2), cost(least_duration=6)] == near([100 + 40, 200 + 40, 100 + 60])


def with_lead_time(year=2030, life=25, settings=AS_LUSYM, fixed_om=20_000):
    costs = {"capex": M, "life": life, "lead_time": 3, "fixed_om": fixed_om}
    new = plant("New", 100, status="committed", start_year=2030, **costs)
    return case(0, new, years=[{"year": year} | DECADE], settings=settings)


@pytest.mark.parametrize("year", [2030, 2035, 2039])
def test_lead_time_and_salvage(year):
    results = solve(with_lead_time(year))
    assert results.npv == pytest.approx(76_666_918.99, abs=0.01)
    capex, interest, salvage = (
        cell(results, "Investment", column) for column in ("Capex", "Interest during construction", "Salvage value")
    )
    assert (interest, salvage / (capex + interest)) == near((10.3375, 0.4521239))
    assert results.costs["Capital"] == near((capex + interest - salvage) * M)
    assert dict(results["Spending"].iloc[:, [0, -1]].to_numpy()) == near(dict.fromkeys((2027, 2028, 2029), 100 / 3))


def test_salvage_with_annuities_at_the_end_of_the_year():
    assert npv(with_lead_time(settings=AS_LUSYM | {"annuity_timing": "year-end"})) == pytest.approx(
        79_689_482.77, abs=0.01
    )


@pytest.mark.slow
def test_salvage_at_a_rate_of_0_is_the_share_of_life_left():
    assert cell(solve(with_lead_time(settings={})), "Investment", "Salvage value") == near(100 * 15 / 25)


@pytest.mark.slow
@pytest.mark.parametrize("year", [2030, 2035])
def test_by_calendar_years_a_life_that_ends_within_a_period_counts_in_part(year):
    tables = with_lead_time(year, life=4, settings=AS_LUSYM | {"lives": "calendar years"}, fixed_om=0)
    results = solve(tables)
    assert (results.npv, cell(results, "Capacity", "Capacity")) == near((110.3375 * M, 40))
    tables["plants"][0] |= {"status": "candidate", "capacity": None}
    tables["planning_reserve"] = [always(0)]
    tables["demand_by_step"][0]["A"] = 40
    tables["settings"] += [{"setting": "planning_reserve_penalty", "value": "firm"}]
    planned = solve(tables)
    assert (planned.npv, cell(planned, "Schedule", "Built")) == near((110.3375 * M, 100))
    assert npv(tables, plan=planned) == near(planned.npv)


@pytest.mark.slow
@pytest.mark.parametrize("handover", [2030, 2031, 2033, 2035, 2037])
@pytest.mark.parametrize("status", ["committed", "existing"])
def test_by_calendar_years_one_plant_takes_over_from_another(handover, status):
    years = [{"year": first + 2, "first_year": first, "last_year": first + 4} for first in (2030, 2035, 2040)]
    costs = {"capex": M, "life": 6} if status == "committed" else {"life": 6}
    plants = [
        plant("Old", 100, 10, retirement_year=handover),
        plant("New", 100, 20, status=status, start_year=handover, **costs),
        plant("Backup", 100, 30),
    ]
    tables = case(100, *plants, years=years, settings={"lives": "calendar years"})
    results, old = solve(tables), handover - 2030
    assert results.costs["Variable O&M"] == near(100 * (old * 10 + 6 * 20 + (9 - old) * 30))
    assert cell(results, "Schedule", "Retired", name="New") <= 100 + 1e-9
    if status == "committed":
        assert (cell(results, "Schedule", "Built"), cell(results, "Investment", "Start year")) == near((100, handover))
        discounted = tables | case(100, *plants, years=years, settings=AS_LUSYM | {"lives": "calendar years"})
        assert solve(discounted).costs["Capital"] == near(100 * M / 1.05**old)
        assert npv(tables, plan=results) == near(results.npv)


def test_by_calendar_years_a_candidate_never_runs_before_its_start_year():
    plants = candidate("New", 100, 10, annuity=0, start_year=2030), plant("Backup", 100, 30)
    tables = case(100, *plants, years=(2025, 2030, 2035), settings={"lives": "calendar years"})
    assert npv(tables) == near(100 * (6 * 30 + 5 * 10))


def test_each_vintage_may_have_figures_of_its_own():
    """The old design is cheaper to build, but cannot be built in 2031. What was built in 2030 runs on."""
    old, new = (
        candidate("Old", 100, 10, annuity=1, last_start_year=2030, build_limit=10),
        candidate("New", 100, 10, annuity=5),
    )
    tables = case(None, old, new, years=(2030, 2031))
    tables["demand"] = [{"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 10), (2031, 20))]
    assert npv(tables) == near(30 * 10 + 2 * 10 * 1 + 10 * 5)


def test_support_is_earned_by_renewable_output():
    plants = plant("Wind", 60, 40, technology="Wind", renewable="yes"), plant("Coal", 100, 20)
    results = solve(case(100, *plants, renewable_support=[always(5, zone="A"), always(30, technology="Wind")]))
    assert results.costs == near({"Variable O&M": 60 * 40 + 40 * 20, "Renewable support": -60 * 30})
