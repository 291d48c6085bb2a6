"""Input mistakes in commitment, reserve products and the calendar are reported with their cells."""

import pytest
from kit import candidate, case, committed, day, near, npv, plant, problems, store, unit_group, unit_u
from small_cases import calendar, forecast, needing, seasonal_storage


@pytest.mark.parametrize(
    ("cells", "level", "words"),
    [
        ({"start_power": 0.4}, "error", "commitment!E2: U could never start"),
        ({"stop_power": 0.4}, "error", "U could never stop"),
        (
            {"heat_rate_at_minimum": 45},
            "error",
            "more fuel at its minimum than at full load. Keep the heat rate at minimum to 44",
        ),
        ({"heat_rate_at_minimum": 21}, "error", "below its 22 at full load"),
        ({"part_load_penalty": 0.1}, "error", "has both"),
        ({"minimum_stable_output": None}, "error", "but no part load"),
        ({"minimum_stable_output": 50}, "error", "which means 5000 %"),
        ({"technology": "Other"}, "error", "no technology"),
        ({"minimum_up_time": 30}, "warning", "holds only for its 24 h"),
        ({"charge_stop_time": 5}, "warning", "U is not storage, so Charge stop time is not used"),
    ],
)
def test_an_input_mistake_in_commitment(cells, level, words):
    found = problems(committed([0] * 24, unit_group("U", 1), commitment=unit_u(**cells)), level)
    assert [problem for problem in found if words in problem], found
    assert level == "warning" or len(found) == 1


@pytest.mark.parametrize(
    ("sheet", "row", "level", "words"),
    [
        ("reserve_needs", {"product": "Q", "fixed": 5}, "error", "There is no product 'Q'"),
        ("reserve_needs", {"product": "R", "zone": "A"}, "error", "gives no need"),
        ("reserve_needs", {"product": "R", "zone": "A", "of_demand": 6}, "error", "which means 600 %"),
        ("reserve_needs", {"product": "R", "zone": "A", "of_output": 0.1}, "warning", "No plant falls under"),
        ("reserve_products", {"product": "Idle", "activation_time": 5}, "warning", "None of this product is needed"),
        ("reserve_products", {"product": "Vague"}, "error", "Activation time is blank"),
        ("reserve_providers", {"product": "R"}, "error", "either one plant or one technology"),
        ("plants", plant("Other", 5, 1, reserve_share=0.1), "warning", "serves only the sheet Spinning reserve"),
        ("plants", candidate("New", 5, 1, capex=1e6, life=5, lead_time=1.5), "error", "whole years"),
        (
            "storage",
            store("S", None, None, status="candidate", annuity=1, greatest_duration=0.5),
            "error",
            "must last 1 h",
        ),
        (
            "plants",
            candidate("New", 5, 1, annuity=1, start_year=2030, last_start_year=2028),
            "error",
            "only until 2028",
        ),
        (
            "plants",
            candidate("New", 5, 1, annuity=1, last_start_year=2028),
            "warning",
            "cannot be built in any model year",
        ),
        ("plants", plant("Other", 5, 1, ramp_rate=0.1, ramp_up=1, ramp_down=1), "warning", "Ramp rate is not used"),
        ("commitment", {"plant": "Gas", "start_time": 5}, "note", "Start time has no effect"),
        ("renewable_support", {"All years": 5}, "warning", "No renewable plant"),
        ("settings", {"setting": "curtailment_lowers_reserve", "value": "maybe"}, "error", "yes, no"),
    ],
)
def test_an_input_mistake_on_another_flexibility_sheet(sheet, row, level, words):
    tables = case(10, plant("Gas", 100, 20), **needing(5))
    tables[sheet] = [*tables.get(sheet, []), row]
    assert [problem for problem in problems(tables, level) if words in problem], problems(tables, level)


def test_wind_that_may_hold_reserve_needs_a_ceiling():
    tables = forecast(45, wind=candidate("Wind", None, profile="Full", annuity=1))
    assert any("no ceiling" in problem for problem in problems(tables, "warning"))
    assert npv(tables, variant="mip") == near(50)  # of which 45 MW are certain


def test_a_calendar_must_agree_with_the_weights():
    assert ["comes 1 times here" in problem for problem in problems(seasonal_storage(calendar=calendar("AABA")))] == [
        True
    ]
    assert "comes 0 times" in problems(seasonal_storage(calendar=calendar("AAA")))[0]
    unused = seasonal_storage(calendar=calendar("AAABB"))
    unused["storage"][0]["cycle"] = "day"
    assert any("No storage has the cycle year" in problem for problem in problems(unused, "warning"))


def test_days_that_follow_on_must_be_real_ones():
    assert any(
        "Days follow on to no" in problem
        for problem in problems(seasonal_storage(settings={"days_follow_on": "yes"}), "warning")
    )


def test_its_own_ramp_wins_over_its_technology():
    def cost(own, of_technology):
        slow, technologies = plant("Slow", 100, 10, technology="T", **own), [{"technology": "T"} | of_technology]
        return npv(case([0, 60], slow, plant("Fast", 100, 11), time=day(2), technologies=technologies)) - 600

    by_minute, by_hour = {"ramp_rate": 0.005}, {"ramp_up": 0.1, "ramp_down": 0.1}
    assert [cost(by_minute, by_hour), cost(by_hour, by_minute), cost({}, by_hour | by_minute)] == near([30, 50, 50])
