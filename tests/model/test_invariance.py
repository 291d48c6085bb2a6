"""Changes that must not move the cost, and changes that must not lower it."""

import random
from functools import cache
from unittest.mock import patch

import pytest
from kit import always, near, npv, solve, solve_stated
from random_cases import random_case, random_case_with_hydrogen

from epm.model import COMPONENTS

seeds = pytest.mark.parametrize("seed", range(4))


@cache
def cost(seed):
    return npv(random_case(seed))


@pytest.mark.slow
@seeds
def test_renaming_changes_no_cost(seed):
    tables = random_case(seed)
    names = {*"ABC", "Gas", "Coal", "Sun", "Wet", "D1", "Abroad", *(row["plant"] for row in tables["plants"])}
    new = {name: f"=<é {number}> (x)" for number, name in enumerate(sorted(names, reverse=True))}
    renamed = {
        sheet: [{new.get(key, key): new.get(value, value) for key, value in row.items()} for row in rows]
        for sheet, rows in tables.items()
    }
    assert npv(renamed) == near(cost(seed))


@seeds
def test_reordering_sheets_rows_and_columns_changes_no_cost(seed):
    draw = random.Random(seed)

    def shuffled(items):
        return draw.sample(list(items), len(items))

    tables = {
        sheet: [dict(shuffled(row.items())) for row in (rows if sheet == "time" else shuffled(rows))]
        for sheet, rows in shuffled(random_case(seed).items())
    }
    assert npv(tables) == near(cost(seed))


@pytest.mark.slow
@seeds
def test_reversing_lines_changes_no_cost(seed):
    tables = random_case(seed)
    tables["lines"] = [row | {"from": row["to"], "to": row["from"]} for row in tables["lines"]]
    assert npv(tables) == near(cost(seed))


@pytest.mark.slow
@seeds
def test_splitting_steps_changes_no_cost(seed):
    tables = random_case(seed, splittable=True)
    split = dict(tables)
    for sheet in ("time", "demand_by_step", "profiles", "external_prices"):
        split[sheet] = [row | {"step": row["step"] + half} for row in tables[sheet] for half in "ab"]
    split["time"] = [row | {"weight": row["weight"] / 2, "length": row["length"] / 2} for row in split["time"]]
    assert npv(split) == near(npv(tables))


@pytest.mark.slow
@seeds
@pytest.mark.parametrize("cut", ["year", "day", 1, 4])
def test_cutting_the_blocks_differently_changes_no_cost(seed, cut):
    results = solve_stated(random_case(seed), cut=cut)
    assert (results.npv, results.audit) == (near(cost(seed)), "passed")


@pytest.mark.slow
@seeds
def test_merging_identical_plants_changes_no_cost(seed):
    results = solve_stated(random_case(seed), merge_identical=False)
    assert (results.npv, results.audit) == (near(cost(seed)), "passed")


@pytest.mark.slow
@seeds
def test_the_order_of_components_changes_no_cost(seed):
    with patch("epm.model.COMPONENTS", COMPONENTS[::-1]):
        assert npv(random_case(seed)) == near(cost(seed))


@pytest.mark.slow
@seeds
@pytest.mark.parametrize("variant", ["lp", "mip-build"])
def test_both_methods_agree(seed, variant):
    direct, decomposed = (
        solve(random_case(seed), variant=variant, method=method, gap=1e-6) for method in ("direct", "decompose")
    )
    assert decomposed.npv == pytest.approx(direct.npv, rel=2e-6)
    assert decomposed.npv * (1 - decomposed.gap) <= direct.npv * (1 + 1e-9)
    assert direct.npv >= cost(seed) * (1 - 1e-9)


@pytest.mark.slow
@seeds
def test_a_new_limit_never_lowers_the_cost(seed):
    for sheet, row in (
        ("co2_caps", always(1e5, country="C")),
        ("fuel_limits", always(5e5, fuel="Gas", zone="A")),
        ("generation_limits", always(30, technology="Sun")),
        ("renewable_targets", always(0.6)),
        ("spinning_reserve", always(30, country="B")),
        ("planning_reserve", always(0.6, country="C")),
        ("trade_shares", always(0.01, direction="export", window="step")),
        ("settings", {"setting": "capital_limit", "value": 5e7}),
    ):
        tables = random_case(seed)
        tables[sheet].append(row)
        assert npv(tables) >= cost(seed) * (1 - 1e-9), sheet


@pytest.mark.slow
@seeds
def test_with_hydrogen_and_contracts_the_way_the_model_is_stated_changes_no_cost(seed):
    tables = random_case_with_hydrogen(seed)
    planned = solve(tables)
    for options in ({"cut": "year"}, {"cut": 2}, {"merge_identical": False}):
        results = solve_stated(tables, **options)
        assert (results.npv, results.audit) == (near(planned.npv), "passed"), results.warnings
    assert npv(tables, plan=planned) == near(planned.npv)
    assert npv(tables, method="decompose", gap=1e-5) == pytest.approx(planned.npv, rel=1e-5)
    tables["settings"].append({"setting": "foresight", "value": 6})
    assert npv(tables) >= planned.npv * (1 - 1e-9)
