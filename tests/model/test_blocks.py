"""A block leaves out what it can, merges only identical plants, and may lie on a tree of periods."""

from dataclasses import replace

import numpy as np
import pytest
from compiled import first_block
from kit import always, candidate, case, near, plant, store

import epm
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.schema.assets import BUILDING, DATES, INVESTMENT, PLANTS
from epm.solver import solve_case
from epm.solver.clock import Clock


def test_unavailable_plants_get_no_columns_and_known_capacity_becomes_a_bound():
    plants = (
        plant("Known", 50, 10),
        plant("Gone", 50, 20, retirement_year=2030),
        candidate("Late", 50, 30, annuity=1, start_year=2031),
        plant("Sun", 50, profile="Sun"),
    )
    block = first_block(case([10, 10], *plants, profiles={"Sun": [0, 0.5]}))
    assert list(block.columns["output"].keys) == [("Known", 0), ("Known", 1), ("Sun", 1)]
    assert list(block.program.upper[block.columns["output"].at]) == [50, 50, 25]
    assert (list(block.rows), block.links) == (["power_balance"], {})


NOT_OPERATING = {"plant", "technology", "status", "capacity", "capacity_credit", "fills_the_gap"}
NOT_OPERATING |= {column.key for column in (*DATES, *INVESTMENT, *BUILDING)}


@pytest.mark.parametrize(
    "column", [column for column in PLANTS.columns if column.key not in NOT_OPERATING], ids=lambda column: column.key
)
def test_plants_that_differ_in_any_operating_column_are_not_merged(column):
    others = {"zone": "B", "fuel": "Oil", "renewable": "yes", "heat_rate": 11, "synchronous": "no"}
    others |= {"inertia_when_idle": "yes"}
    other = "Sun" if column.key.endswith("profile") else others.get(column.key, 0.25)
    base = plant("One", 10, fuel="Gas", heat_rate=10, capture_rate=0.5, minimum_output=0.1, inertia_constant=4)
    plants = (
        base,
        base | {"plant": "Twin", "capacity": 99, "fixed_om": 1000},
        base | {"plant": "Other", column.key: other},
    )
    read = epm.read(
        case(
            {"A": 0, "B": 0},
            *plants,
            fuels=[{"fuel": fuel, "price": 1, "co2": 0.05} for fuel in ("Gas", "Oil")],
            profiles={"Sun": 1},
            least_inertia=[always(10)],
        )
    )
    assert [len(fleet.members) for fleet in fleets_of(read, read.periods[0], Options())] == [2, 1]


def test_storage_units_are_never_merged():
    read = epm.read(case(0, storage=[store("One", 10, 10), store("Two", 10, 40)]))
    assert len(fleets_of(read, read.periods[0], Options())) == 2


def test_periods_may_branch():
    # 10 MW are built for 2030. Only the scenario that needs 30 MW builds more, and each counts by its probability.
    read = epm.read(case(10, candidate("Gas", None, annuity=7), years=(2030, 2031, 2032)))
    root, *later = read.periods
    periods = (
        root,
        *(
            replace(period, year=2031, parent=root, probability=chance)
            for period, chance in zip(later, (0.25, 0.75), strict=True)
        ),
    )
    (gas,) = read.plants
    vintages = tuple(
        replace(vintage, start=period.year, period=period)
        for vintage, period in zip(gas.asset.vintages, periods, strict=True)
    )
    tree = replace(
        read,
        periods=periods,
        demand={"A": np.array([[10.0], [30], [10]])},
        units=(replace(gas, asset=replace(gas.asset, vintages=vintages)),),
    )
    assert solve_case(tree, Options(), "direct", 0, Clock()).result.cost == near(7 * (10 + 0.25 * 30 + 0.75 * 10))
