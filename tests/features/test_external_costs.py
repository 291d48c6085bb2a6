"""External costs are reported, and may be included in the objective."""

import pytest
from kit import case, cell, near, npv, plant, solve
from small_cases import CHEAP_GAS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("harm", "rate"),
    [
        ({"per_fuel": 3}, 15),
        ({"per_output": 15, "fuel": "Gas"}, 15),
        ({"pollutant": "CO2", "per_tonne": 15}, 15),
        ({"per_capacity": 12, "technology": "Gas"}, 0),
    ],
)
def test_external_costs_are_reported_or_included_in_the_objective(harm, rate):
    gas = plant("Gas", 100, fuel="Gas", heat_rate=5, technology="Gas")
    tables = case(80, gas, plant("Clean", 30, 60), fuels=CHEAP_GAS, external_costs=[{"harm": "Air"} | harm])
    results = solve(tables)
    assert (results.npv, cell(results, "External costs", "Yearly")) == near((4000, 1200e-6))
    tables["external_costs"][0]["in_the_npv"] = "yes"
    assert npv(tables) == near(50 * 65 + 30 * 60 if rate else 4000 + 1200)


def test_plants_with_different_external_costs_are_not_merged():
    plants = (plant(name, 50, 10, technology=name) for name in ("Loud", "Quiet"))
    harm = {"harm": "Noise", "technology": "Loud", "per_output": 5, "in_the_npv": "yes"}
    assert npv(case(60, *plants, external_costs=[harm])) == near(600 + 50)
