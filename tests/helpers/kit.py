"""Builds, solves and checks small cases.

By default a case has one zone A, one year, one step of one hour, and no discounting.
"""

import math
from unittest.mock import patch

import pytest

import epm
from epm.case.constraints import VALID_INEQUALITY
from epm.model.part import Options, Part
from epm.results import make_results
from epm.solver import solve_case
from epm.solver.clock import Clock

YEAR = 8760
M = 1e6


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-5)


def day(steps, weight=1, length=1, season="S", name="D", **more):
    return [
        {"season": season, "day": name, "step": str(n + 1), "weight": weight, "length": length, **more}
        for n in range(steps)
    ]


def case(demand, *plants, weight=1, time=None, years=(2030,), settings=None, **sheets):
    """Returns the tables of a case. `demand` is MW in every step, a list by step, a dict of those by zone, or None."""
    by_zone = demand if isinstance(demand, dict) else {"A": demand}
    time = time or day(max((len(mw) for mw in by_zone.values() if isinstance(mw, list)), default=1), weight)
    tables = {
        "settings": [
            {"setting": name, "value": value} for name, value in ({"discount_rate": 0} | (settings or {})).items()
        ],
        "years": [year if isinstance(year, dict) else {"year": year} for year in years],
        "zones": [{"zone": zone} for zone in by_zone],
        "time": time,
        "plants": list(plants),
    }
    if demand is not None:
        tables["demand_by_step"] = by_step(time, **by_zone)
    if "profiles" in sheets and isinstance(sheets["profiles"], dict):
        sheets["profiles"] = by_step(time, **sheets["profiles"])
    return tables | sheets


def by_step(time, **columns):
    return [
        {key: step[key] for key in ("season", "day", "step")}
        | {name: values[at] if isinstance(values, list) else values for name, values in columns.items()}
        for at, step in enumerate(time)
    ]


def plant(name, capacity, cost=0, **cells):
    return {"plant": name, "zone": "A", "status": "existing", "capacity": capacity, "variable_om": cost} | cells


def candidate(name, capacity, cost=0, **cells):
    return plant(name, capacity, cost, status="candidate") | cells


def store(name, power, energy, **cells):
    return {"store": name, "zone": "A", "status": "existing", "capacity": power, "energy": energy} | cells


def line(capacity, name="AB", ends="AB", **cells):
    return {"line": name, "from": ends[0], "to": ends[1], "status": "existing", "capacity": capacity} | cells


def always(value, **keys):
    """Returns a row that has this value in all years."""
    return keys | {"All years": value}


def solve(tables, **options):
    """Solves a case, and checks that it passes the audit and that its costs add up to the NPV."""
    results = epm.solve(tables, **{"gap": 1e-9} | options)
    assert results.audit == "passed", results.warnings
    assert sum(results.costs.values()) == near(results.npv)
    return results


def npv(tables, **options):
    return solve(tables, **options).npv


def solve_stated(tables, method="direct", **options):
    """Solves with internal options, which change how the model is stated."""
    clock, read = Clock(), epm.read(tables)
    return make_results(read, solve_case(read, Options(**options), method, 1e-9, clock), clock)


def binds(constraint, tables, cost, audited=True, **options):
    """Checks that a constraint is binding.

    The case must have this cost by both methods. Without the constraint it must cost less and fail the audit.
    """
    for method in ("direct", "decompose"):
        results = solve_stated(tables, method, **options)
        assert (results.npv, results.audit) == (near(cost), "passed"), results.warnings
    require = Part.require

    def require_others(part, name, *rest, **named):
        if name not in (constraint, VALID_INEQUALITY):
            require(part, name, *rest, **named)

    with patch.object(Part, "require", require_others):
        try:
            without = solve_stated(tables, **options)
        except epm.NoPlanError as error:
            assert error.status == "unbounded"
            return
    assert without.npv < cost and not math.isclose(without.npv, cost, rel_tol=1e-6)
    assert without.audit == "failed" or not audited


def cell(results, table, column, **where):
    """Returns the sum of a result column over the rows that match."""
    rows = results[table].rename(columns=lambda header: header.partition(" [")[0])
    for key, value in where.items():
        rows = rows[rows[key.replace("_", " ").capitalize()] == value]
    return rows[column].sum()


def problems(source, level="error"):
    return [str(problem) for problem in epm.check(source) if problem.level == level]


def unit_group(name, count, size=100, **cells):
    """Returns a group of units that burn 22 for a MWh at full load, of the fuel that `committed` prices at 1."""
    return plant(name, count * size, fuel="F", heat_rate=22, unit_size=size) | cells


def committed(demand, *plants, settings=None, **sheets):
    """Returns a case for unit commitment, which has a peaker at 80 and cannot dump power."""
    settings, fuels = {"surplus_penalty": "firm"} | (settings or {}), [{"fuel": "F", "price": 1}]
    return case(demand, *plants, plant("Peaker", 1000, 80), settings=settings, **{"fuels": fuels} | sheets)


def unit_u(**cells):
    """Returns the commitment row of plant U: 1,200 an hour at 50 MW, 2,200 at 100 MW, and 500 for a start."""
    return [{"plant": "U", "minimum_stable_output": 0.5, "heat_rate_at_minimum": 24, "start_cost": 5} | cells]
