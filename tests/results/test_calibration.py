"""Results are compared with observed generation, trade and prices."""

import math

import pytest
from kit import by_step, case, day, line, near, npv, plant, solve
from year_cases import daily

import epm


def test_results_are_compared_with_observed_values():
    time = day(2, 1000, season="Wet") + day(1, 1000, season="Dry")
    plants = plant("Cheap", 100, 10, technology="Coal"), plant("Dear", 100, 50, zone="B")
    tables = case({"A": [20, 90, 20], "B": 60}, *plants, time=time, lines=[line(40)])
    bare = npv(tables)
    tables["observed_generation"] = [
        {"technology": "Coal", "energy": 200},
        {"zone": "B", "season": "Dry", "energy": 25},
    ]
    tables["observed_trade"] = [{"from": "A", "to": "B", "energy": 100}, {"from": "B", "to": "A", "energy": 0}]
    tables["observed_prices"] = [*by_step(time, A=[12, 44, 14]), {"season": "Wet", "B": 45}]
    results = solve(tables)
    assert results.npv == near(bare)
    assert list(results["Calibration"]["Modelled"]) == near([220, 20, 90, 0, 50, 10, 50, 10])
    assert list(results["Calibration"]["Against observed [share]"][:3]) == near([0.1, -0.2, -0.1])
    errors = results["Calibration errors"].set_index("Subject").loc["A"]
    assert list(errors[["Mean error", "Mean absolute error"]]) == near([0, 4])
    assert errors["Root mean square error"] == near(math.sqrt(56 / 3))
    assert errors["Correlation"] == near(2480 / math.sqrt(3200 * 1928))


@pytest.mark.slow
def test_observed_prices_by_month_and_in_a_quick_run():
    tables = daily([10] * 31 + [30] * 334, plant("Cheap", 20, 10), plant("Dear", 20, 50))
    tables["observed_prices"] = [{"Time stamp": f"2019-0{month}-01", "A": 20} for month in (1, 2)]
    assert list(solve(tables)["Calibration"]["Error"]) == near([-10, 30])
    assert list(solve(epm.read(tables, dates="01-20:03-01"))["Calibration"]["When"]) == ["2019-02-01 00:00"]
    stamps = "01-31 00:00", "01-31 12:00", "02-03 06:00", "03-09 00:00"
    tables["observed_prices"] = [{"Time stamp": f"2019-{stamp}", "A": 20} for stamp in stamps]
    assert list(solve(tables)["Calibration"]["Modelled"]) == near([10, 10, 50, 50])
