"""DC power flow, on lines that have a reactance."""

import random
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from conftest import reference_data
from kit import always, binds, candidate, case, cell, day, line, near, npv, plant, problems, solve
from scipy.optimize import linprog

import epm


def triangle(*more, limit=500, **sheets):
    """90 MW at C, from A at 10 or from B at 30. Of what A sends to C, 2/3 takes the line AC; of B's, 1/3 does."""
    lines = [line(size, ends, ends, reactance=0.1) for ends, size in (("AB", 500), ("BC", 500), ("AC", limit))]
    plants = plant("Cheap", 200, 10), plant("Dear", 200, 30, zone="B")
    return case({"A": 0, "B": 0, "C": 90}, *plants, lines=[*lines, *more], **sheets)


def sent(results, name):
    return cell(results, "Line flows", "Sent", line=name, **{"from": name[0]})


@pytest.mark.slow
def test_a_loop_splits_its_flow_by_reactance():
    assert [sent(solve(triangle()), name) for name in ("AB", "BC", "AC")] == near([30, 30, 60])
    longer = triangle()
    longer["lines"][2]["reactance"] = 0.4
    assert [sent(solve(longer), name) for name in ("AB", "BC", "AC")] == near([60, 60, 30])


def test_a_full_line_makes_nodal_prices():
    """2a/3 + b/3 = 40 and a + b = 90. One more MW at C takes two more from B and one less from A."""
    binds("kirchhoff_voltage_law", triangle(limit=40), 30 * 10 + 60 * 30)
    assert list(solve(triangle(limit=40))["Prices"].iloc[:, 3]) == near([10, 30, 50])


def test_a_controllable_link_works_beside_the_loop():
    """It takes 15 MW, and of the other 75, A may send 45."""
    assert npv(triangle(line(15, "Link", "AC"), limit=40)) == near(60 * 10 + 30 * 30)


def test_parallel_lines_share_by_reactance_and_the_first_to_fill_limits_both():
    lines = [line(60, "AB", reactance=1), line(60, "AB too", reactance=3)]
    assert npv(case({"A": 0, "B": 100}, plant("Cheap", 200, 10), lines=lines)) == near(80 * 10 + 20 * 1000)


def test_a_line_with_no_limit_in_a_season_is_out_of_service():
    time = day(1, season="Open") + day(1, season="Shut")
    tables = triangle(time=time, line_limits=[always(0, line="AC", season="Shut")])
    assert npv(tables) == near(2 * 900)


def flags(results):
    return " ".join(results["Audit"].query("Result == 'flagged'")["Check"])


def circuit(annuity, **cells):
    return line(40, "AC new", "AC", status="candidate", reactance=0.1, annuity=annuity, unit_size=40) | cells


def test_an_integer_line_is_in_the_loop_only_if_it_is_built():
    """With it, 0.4 of A's power takes each of the two circuits: 36 MW. That saves 1,200."""
    whole = {"variant": "mip-build"}
    assert npv(triangle(circuit(31), limit=40), **whole) == near(2100)
    built = solve(triangle(circuit(29), limit=40), **whole)
    assert (built.npv, sent(built, "AC new"), flags(built)) == (near(900 + 40 * 29), near(36), "")
    # At three times the reactance, the two circuits are as one of 0.075, and AC takes 3/4 of their flow. That is
    # (0.2a + 0.1b) / 0.275 = 48, so a = 42.
    binds("angle_gap_limit", triangle(circuit(1, reactance=0.3), limit=36), 40 + 10 * 42 + 30 * 48, **whole)


def test_what_is_not_physical_in_a_plan_is_flagged():
    assert "Only a part of AC new is installed" in flags(solve(triangle(circuit(10), limit=40)))


def new_grid(capacity, annuity):
    tables = triangle()
    for row, own in zip(tables["lines"], (1, 1, annuity), strict=True):
        row |= {"status": "candidate", "capacity": capacity, "annuity": own}
    return tables


@pytest.mark.slow
@pytest.mark.parametrize(("capacity", "annuity"), [(500, 5), (1e9, 5), (None, 1e6)])
def test_a_new_grid_may_leave_a_line_out(capacity, annuity):
    results = solve(new_grid(capacity, annuity))
    assert (results.npv, results.status) == (near(900 + 2 * 90), "optimal")
    assert not any("reactance" in warning for warning in results.warnings)


def test_a_grid_with_no_capacities_is_only_sized_and_says_so():
    results = solve(new_grid(None, 5))
    assert results.npv == near(900 + 2 * 30 + 5 * 60)
    assert any("all are taken to be built, and only sized" in warning for warning in results.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("capacity", [40, None, 1e9, 1e12])
def test_a_line_of_any_size_that_is_not_built_is_in_no_loop(method, capacity):
    results = solve(triangle(circuit(1e6, unit_size=None, capacity=capacity), limit=40), method=method)
    assert (results.npv, results.status, flags(results)) == (near(2100), "optimal", "")


def test_a_line_of_any_size_has_all_its_reactance_once_it_is_built():
    """It takes 0.4 of A's 90 MW. With no reactance, 30 MW of it would have done."""
    tables = triangle(circuit(1, unit_size=None), limit=40)
    binds("line_in_service", tables, 900 + 36)
    binds("line_capacity_if_installed", tables, 900 + 36)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_line_that_is_retired_is_in_no_loop(method):
    """While it is installed, the weak line takes 2/3 of A's power, and lets only 15 MW through."""
    tables = triangle(limit=10)
    tables["lines"][2]["earliest_closing_year"] = 2030
    results = solve(tables, method=method)
    assert (results.npv, cell(results, "Trade", "Capacity", line="AC")) == (near(900), near(0))


@pytest.mark.parametrize(
    ("cells", "reported"),
    [
        ({"capacity": 80}, "one row for each circuit"),
        ({"carrier": "Heat"}, "carries no power"),
        ({"reactance": 0}, "above 0"),
    ],
)
def test_input_mistakes_are_reported(cells, reported):
    assert reported in " ".join(problems(triangle(circuit(1) | cells, carriers=[{"carrier": "Heat"}])))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_mesh_costs_what_angles_give_however_it_is_written(seed):
    draw, zones = random.Random(seed), "ABCDEF"
    ends = [*pairwise(zones), *(draw.sample(zones, 2) for _ in range(5))]
    lines = [line(draw.uniform(10, 60), f"L{n}", pair, reactance=draw.uniform(0.02, 1)) for n, pair in enumerate(ends)]
    demand, costs = ({zone: draw.uniform(10, 90) for zone in zones} for _ in range(2))
    leaving = np.array([[(zone == a) - (zone == b) for zone in zones] for a, b in ends], dtype=float)
    flows, limits = leaving / [[row["reactance"]] for row in lines], [row["capacity"] for row in lines]
    by_angles = linprog(
        [*costs.values(), *[0] * 6],
        np.block([[0 * flows, flows], [0 * flows, -flows]]),
        limits * 2,
        np.hstack([np.eye(6), -leaving.T @ flows]),
        list(demand.values()),
        [(0, 200)] * 6 + [(None, None)] * 6,
    )
    plants = [plant(zone, 200, cost, zone=zone) for zone, cost in costs.items()]
    rewritten = [
        row | {"from": row["to"], "to": row["from"], "reactance": 1e4 * row["reactance"]} for row in lines[::2]
    ]
    rewritten += [row | {"reactance": 1e4 * row["reactance"]} for row in lines[1::2]]
    assert [npv(case(demand, *plants, lines=own)) for own in (lines, rewritten)] == near([by_angles.fun] * 2)


@pytest.mark.slow
def test_pypsas_meshed_network():
    folder = reference_data("pypsa/ac-dc-meshed")

    def read(name):
        return pd.read_csv(folder / f"{name}.csv", index_col=0)

    plants = [
        candidate(name, None, row.marginal_cost, zone=row.bus, annuity=row.capital_cost)
        | ({"fuel": "Gas", "heat_rate": 1 / row.efficiency} if row.carrier == "gas" else {"profile": name})
        for name, row in read("generators").iterrows()
    ]
    lines = [
        line(None, f"Line {name}", (row.bus0, row.bus1), status="candidate", annuity=row.capital_cost)
        | {"reactance": row.x or row.r}
        for name, row in read("lines").iterrows()
    ]
    lines += [
        line(None, name, (row.bus0, row.bus1), status="candidate", annuity=row.capital_cost / row.p_max_pu)
        for name, row in read("links").iterrows()
    ]
    tables = case(
        dict.fromkeys(read("buses").index, 0) | read("loads-p_set").to_dict("list"),
        *plants,
        settings={"fuel_unit": "MWh"}
        | dict.fromkeys(("value_of_lost_load", "surplus_penalty", "co2_backstop"), "firm"),
        profiles=read("generators-p_max_pu").to_dict("list"),
        lines=lines,
        fuels=[{"fuel": "Gas", "price": 0, "co2": 0.24}],
        co2_caps=[always(1000)],
    )
    assert epm.solve(tables).npv == pytest.approx(18_441_021.4777, rel=1e-6)
    assert npv(tables, method="decompose") == pytest.approx(18_441_021.4777, rel=1e-6)


def test_an_expensive_line_beside_a_given_one_is_not_forced_to_be_built():
    lines = [line(100, reactance=0.1), line(100, "New", status="candidate", annuity=200, reactance=0.1)]
    assert npv(case({"A": 0, "B": 90}, plant("Gas", 99, 10), lines=lines)) == near(900)
