"""A limit or ceiling typed as 1e9 or 1e12 means none, and never reaches the solver."""

from unittest.mock import patch

import highspy
import numpy as np
import pytest
from kit import always, candidate, case, cell, line, near, npv, plant, problems, solve, store
from random_cases import random_case, random_case_with_hydrogen, random_flexible_case

import epm
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.clock import Clock

methods = pytest.mark.parametrize("method", ["direct", "decompose"])
huge = pytest.mark.parametrize("unlimited", [999_999_999, 1e12])


def with_limits(tables, value):
    """Sets every ceiling, build limit and yearly limit to this value, or leaves it blank."""
    linked = {row[end] for row in tables.get("project_links", ()) for end in ("project", "other")}
    for row in (row for sheet in ("plants", "storage", "lines", "converters") for row in tables.get(sheet, ())):
        if row["status"] == "candidate" and row.get("plant") not in linked and "charge_power" not in row:
            row |= {"capacity": value, "build_limit": value}
            row |= {"energy": value, "greatest_duration": value} if "store" in row else {}
    at_most = {"technology": "Gas", "bound": "at most"}
    limits = {
        "fuel_limits": {"fuel": "Gas"},
        "generation_limits": {"fuel": "Gas"},
        "co2_caps": {},
        "emission_rates": {},
        "new_capacity": at_most,
        "capacity_limits": at_most,
    }
    return tables | {sheet: [always(value, **keys)] if value else [] for sheet, keys in limits.items()}


@pytest.mark.slow
@huge
@pytest.mark.parametrize("make", [random_case, random_case_with_hydrogen, random_flexible_case])
def test_the_solver_gets_the_same_model_as_with_blank_cells(make, unlimited):
    """The model is identical, so neither the answer nor the time can differ."""
    typed, blank = (
        compile_case(epm.read(with_limits(make(1), value)), Options("mip-build"), Clock())
        for value in (unlimited, None)
    )
    for one, other in zip(typed, blank, strict=True):
        assert (one.program.matrix != other.program.matrix).nnz == 0
        for side in ("cost", "lower", "upper", "row_lower", "row_upper"):
            assert np.array_equal(getattr(one.program, side), getattr(other.program, side))


def with_port(ceiling, link="needs"):
    """Coal saves 90 x (100 - 20 - 30) = 4,500."""
    return case(
        90,
        candidate("Coal", ceiling, 20, annuity=30),
        candidate("Port", 10, 999, annuity=100, unit_size=10),
        plant("Oil", 100, 100),
        settings={"variant": "mip-build"},
        project_links=[{"project": "Coal", "link": link, "other": "Port"}],
    )


@pytest.mark.slow
@methods
@pytest.mark.parametrize("ceiling", [200, 9_999_999, 1e9, 1e12])
def test_no_ceiling_lets_a_project_escape_its_link(method, ceiling):
    assert npv(with_port(ceiling), method=method) == near(90 * 50 + 1000)
    must_have_port = with_port(ceiling, "excludes") | {"new_capacity": [always(10, asset="Port", bound="at least")]}
    assert npv(must_have_port, method=method) == near(90 * 100 + 1000)


@pytest.mark.slow
@methods
@pytest.mark.parametrize(("availability", "port"), [(0.01, 600), (0.0005, 100)])
def test_a_plan_far_larger_than_the_demand_is_not_held_back_by_a_big_m(method, availability, port):
    """It takes 100 or 2,000 times the demand. The expensive port pays only if nearly all of that is built."""
    tables = with_port(1e9)
    tables["plants"][0] |= {"availability": availability, "annuity": 10 * availability}
    tables["plants"][1]["annuity"] = port
    results = solve(tables, method=method)
    assert results.npv == near(90 * 20 + 900 + 10 * port)
    assert cell(results, "Plants", "Capacity", plant="Coal") == near(90 / availability)


def test_a_project_for_export_is_not_held_back_by_the_small_demand_at_home():
    """All 5,000 MW earn 10 each, which pays for the port; the 10 MW at home would have been sold for 30."""
    tables = case(
        10,
        candidate("Sun", 1e9, annuity=20),
        candidate("Port", 10, 999, annuity=2000, unit_size=10),
        plant("Oil", 10, 100),
        project_links=[{"project": "Sun", "link": "needs", "other": "Port"}],
        external_trade=[always(1e9, zone="A", external_zone="X", direction="export")],
        external_prices=[{"X": 30}],
        capacity_limits=[always(5000, asset="Sun", bound="at most")],
    )
    assert npv(tables, variant="mip-build") == near(-50_000 + 20_000 + 300)


def limited_sun(**sheets):
    """The limit allows 50 times the demand, and so half of the energy: the cost is 500 + 50 x 100."""
    plants = candidate("Sun", None, availability=0.01, annuity=0.1), plant("Oil", 100, 100)
    return case(100, *plants, capacity_limits=[always(5000, asset="Sun", bound="at most")], **sheets)


@methods
def test_a_limit_far_above_the_demand_still_holds(method):
    assert npv(limited_sun(), method=method) == near(5500)


def test_a_limit_far_above_the_demand_holds_in_a_stochastic_plan_and_in_a_model_file(tmp_path):
    same = [{"scenario": "Same", "change": "scale", "value": 1, "sheet": "Demand by step"}]
    futures = [{"scenario": "Base", "probability": 0.5}, {"scenario": "Same"}]
    assert epm.hedge(limited_sun(scenarios=same, futures=futures)).figures["expected_npv"] == near(5500)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(epm.write_model(limited_sun(), tmp_path / "model.mps")))
    highs.run()
    assert highs.getObjectiveValue() == near(5500)


def test_a_plan_that_breaks_what_was_assumed_is_never_optimal():
    with patch("epm.solver.assumptions._MOST_HEADROOM", 0):
        results = epm.solve(limited_sun())
    assert results.status == "gap not proven"
    assert "A better plan may exist" in " ".join(results.warnings) and "Do not rely on it" in " ".join(results.warnings)


@pytest.mark.slow
@methods
@huge
def test_given_assets_and_markets_may_be_unlimited(method, unlimited):
    """Cheap sends 60 MW to B in the first step, 30 into storage and none abroad; imports beat Oil."""
    tables = case(
        {"A": 0, "B": [60, 150]},
        plant("Cheap", 100, 10),
        plant("Oil", unlimited, 100, zone="B"),
        storage=[store("Lake", 30, unlimited)],
        lines=[line(unlimited)],
        external_trade=[
            always(unlimited, zone="B", external_zone=name, direction=way)
            for name, way in (("Seller", "import"), ("Buyer", "export"))
        ],
        external_prices=[{"Seller": 70, "Buyer": 5}],
    )
    assert npv(tables, method=method) == near(190 * 10 + 20 * 70)


@pytest.mark.slow
@huge
def test_a_ramp_may_be_unlimited(unlimited):
    assert npv(case([0, 100], plant("Gas", 100, 10, ramp_up=unlimited, ramp_down=unlimited))) == near(1000)


def test_a_plant_that_runs_at_its_unlimited_size_is_flagged():
    market = {"external_trade": [always(1e9, zone="A", external_zone="X", direction="export")]}
    results = solve(case(1, plant("Backstop", 1e9, 10), external_prices=[{"X": 20}], **market))
    assert any("Backstop makes 1e+09 MW" in warning for warning in results.warnings)


def test_cells_that_lose_their_meaning_beside_an_unlimited_capacity_are_warned_of():
    tables = with_port(200)
    tables["plants"][1] |= {"capacity": 1e9, "unit_size": None}
    tables["storage"] = [store("Pumps", 1e9, None, status="candidate", charge_power=50, duration=4, annuity=1)]
    warnings = " ".join(problems(tables, "warning"))
    assert "Coal needs all of Port, whose Capacity is unlimited" in warnings
    assert "Pumps can hardly charge" in warnings
