"""A limit or ceiling typed as 1e9 or 1e12 means none, and never reaches the solver."""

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
    """Every ceiling, build limit and yearly limit is this, or is blank."""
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


@huge
@pytest.mark.parametrize("make", [random_case, random_case_with_hydrogen, random_flexible_case])
def test_the_solver_gets_the_same_model_as_with_blank_cells(make, unlimited):
    """So neither the answer nor the time can differ."""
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


@methods
@pytest.mark.parametrize("ceiling", [200, 9_999_999, 1e9, 1e12])
def test_no_ceiling_lets_a_project_slip_past_its_link(method, ceiling):
    assert npv(with_port(ceiling), method=method) == near(90 * 50 + 1000)
    must_have_port = with_port(ceiling, "excludes") | {"new_capacity": [always(10, asset="Port", bound="at least")]}
    assert npv(must_have_port, method=method) == near(90 * 100 + 1000)


@methods
def test_a_plan_far_larger_than_the_demand_is_not_held_back_by_a_big_m(method):
    """Wind that blows 1 % of the time needs 9,000 MW, which is 100 times the demand."""
    tables = with_port(1e9)
    tables["plants"][0] |= {"availability": 0.01, "annuity": 0.1}
    results = solve(tables, method=method)
    assert (results.npv, cell(results, "Plants", "Capacity", plant="Coal")) == near((90 * 20 + 900 + 1000, 9000))


@methods
def test_a_limit_far_above_the_demand_still_holds(method):
    """It allows 50 times the demand, and so half of the energy."""
    tables = case(100, candidate("Sun", None, availability=0.01, annuity=0.1), plant("Oil", 100, 100))
    limited = tables | {"capacity_limits": [always(5000, asset="Sun", bound="at most")]}
    assert npv(limited, method=method) == near(500 + 50 * 100)


@methods
@huge
def test_given_assets_and_markets_may_be_unlimited(method, unlimited):
    """Cheap sends 60 MW to B in the first step, 30 into the store and none abroad; imports beat Oil."""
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
