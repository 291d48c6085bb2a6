"""The four variants on one case: their order, their methods, and their comparison."""

import json
import random
from functools import cache
from unittest.mock import patch

import openpyxl
import pytest
from command_line import run
from conftest import ROOT
from kit import always, candidate, cell, committed, near, npv, solve, solve_stated, unit_u
from random_cases import random_flexible_case
from small_cases import two_units

import epm
from epm.audit import audit
from epm.model import COMPONENTS
from epm.solver.backends.highs import Highs
from epm.solver.tuning import TUNING

seeds = pytest.mark.parametrize("seed", range(4))


@cache
def solved(seed, follow_on=False):
    return solve(random_flexible_case(seed, follow_on))


def cost(seed, follow_on=False):
    return solved(seed, follow_on).npv


def bound(results):
    return results.npv - results.gap * abs(results.npv)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 3, 5])
def test_detail_never_lowers_the_cost(seed):
    tables = random_flexible_case(seed, follow_on=seed > 3)
    built = solve(tables, variant="mip-build")
    assert npv(tables, variant="mo") < cost(seed, seed > 3) <= built.npv * (1 + 1e-9)
    direct, decomposed = (solve(tables, variant="mip", method=method, gap=0.1) for method in ("direct", "decompose"))
    assert built.npv <= min(direct.npv, decomposed.npv) * (1 + 1e-9)
    assert bound(direct) <= decomposed.npv * (1 + 1e-9) and bound(decomposed) <= direct.npv * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "follow_on"), [(0, False), (1, False), (2, True), (3, True)])
def test_the_way_the_model_is_stated_changes_no_cost(seed, follow_on):
    tables = random_flexible_case(seed, follow_on)
    for options in ({"cut": "year"}, {"cut": 1}, {"cut": 3}, {"merge_identical": False}):
        results = solve_stated(tables, **options)
        assert (results.npv, results.audit) == (near(cost(seed, follow_on)), "passed"), results.warnings
    with patch("epm.model.COMPONENTS", COMPONENTS[::-1]):
        assert npv(tables) == near(cost(seed, follow_on))
    assert npv(tables, method="decompose", gap=1e-4) == pytest.approx(cost(seed, follow_on), rel=1e-4)
    assert npv(tables, plan=solved(seed, follow_on)) == near(cost(seed, follow_on))


@pytest.mark.slow
@seeds
def test_renaming_and_reordering_change_no_cost(seed):
    draw = random.Random(seed)
    new = {
        name: f"=<é {number}>" for number, name in enumerate(("Wind", "Slow", "Pumps", "Gas", "Fast", "Down", "Coal"))
    }
    tables = {
        sheet: [
            {new.get(key, key): new.get(value, value) for key, value in row.items()}
            for row in (rows if sheet == "time" else draw.sample(rows, len(rows)))
        ]
        for sheet, rows in random_flexible_case(seed).items()
    }
    assert npv(tables) == near(cost(seed))


@pytest.mark.slow
@seeds
def test_a_new_limit_never_lowers_the_cost(seed):
    for sheet, row in (
        ("reserve_needs", {"product": "Slow", "zone": "B", "fixed": 10}),
        ("reserve_providers", {"plant": "Battery", "share": 0.1}),
        ("commitment", {"plant": "Coal", "minimum_up_time": 6, "start_cost": 70}),
        ("commitment", {"plant": "Gas", "minimum_down_time": 4}),
        ("fuel_limits", always(1e6, fuel="Gas")),
    ):
        tables = random_flexible_case(seed)
        tables[sheet] = [*tables.get(sheet, []), row]
        assert npv(tables) >= cost(seed) * (1 - 1e-9), sheet


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column", "check"),
    [
        ("Commitment by step", "Online [MW]", "Units on follow starts and stops"),
        ("Commitment by step", "Started [MW]", "Units keep their minimum down time"),
        ("Commitment by step", "Stopped [MW]", "Units keep their minimum up time"),
        ("Providers by step", "Spinning [MW]", "Reserves can come in time"),
        ("Providers by step", "Standby [MW]", "Reserves can come in time"),
        ("Products by step", "Needed [MW]", "Products by step, Needed"),
        ("Commitment", "Started [MW/year]", "Commitment, Started"),
        ("Reserve providers", "Mean spinning [MW]", "Reserve providers, Mean spinning"),
        ("Fuel mix", "Fuel burnt [MMBtu/h]", "Starts and part load burn their fuel"),
    ],
)
def test_the_audit_finds_one_wrong_cell(table, column, check):
    results = solved(1)
    spoilt = results[table].copy()
    spoilt.loc[1, column] += 500
    findings = audit(epm.read(random_flexible_case(1)), results.tables | {table: spoilt}, results.npv, "lp")
    assert any(check in failure for failure in findings.failures), findings.failures


def test_the_audit_distinguishes_integer_commitment_from_relaxed():
    results = solve(two_units())
    assert "Whole units are committed" in audit(epm.read(two_units()), results.tables, results.npv, "mip").failures[0]


def test_a_mip_starts_from_its_rounded_plan():
    starts, start_from = [], Highs.start_from
    with patch.object(Highs, "start_from", lambda highs, values: starts.append(values) or start_from(highs, values)):
        results = solve(committed([130, 30], new_units(), commitment=unit_u()), variant="mip")
    assert starts and results.status == "optimal"


def test_decomposed_commitment_reports_its_gap_to_the_relaxed_bound():
    results = solve(two_units(), variant="mip", method="decompose")
    assert (results.status, results.npv, results.gap) == ("gap not proven", near(55_600), near(1 - 45_120 / 55_600))
    assert "not proven" in results.warnings[0]


@pytest.mark.slow
def test_a_large_model_is_priced_block_by_block():
    tables = random_flexible_case(1)
    with patch.multiple(TUNING, joined_rows=0, joined_rows_if_integer=0):
        results = solve(tables, variant="mip", method="decompose", gap=0.1)
    assert results.npv >= cost(1) and "all of the plan held" in cell(results, "About", "Value", item="Prices")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3])
def test_seasons_that_run_on_are_planned_apart_and_run_in_order(seed):
    with patch.multiple(TUNING, joined_rows=0, joined_rows_if_integer=0):
        results = solve(random_flexible_case(seed, follow_on=True), method="decompose", gap=1e-4)
    assert bound(results) <= cost(seed, True) <= results.npv * (1 + 1e-9)
    assert results.status == ("optimal" if results.gap <= 1e-4 else "gap not proven")


@pytest.mark.slow
def test_a_myopic_plan_keeps_time_for_its_later_years():
    tables = random_flexible_case(0)
    tables["settings"].append({"setting": "foresight", "value": 1})
    assert solve(tables, variant="mip", gap=0, time_limit=6).status == "time limit"


def new_units():
    return candidate("U", 1000, fuel="F", heat_rate=22, unit_size=100, annuity=45)


@pytest.mark.slow
def test_each_plan_is_operated_in_full_detail():
    """mip-build builds a unit of 100 MW, which mip cannot run at 30 MW, and so does not build."""
    comparison = epm.compare_variants(
        committed([100, 30, 30], new_units() | {"annuity": 60}, commitment=unit_u()), gap=0
    )
    planned = {variant: results.npv for variant, results in comparison.planned.items()}
    assert planned["mo"] == near(30 * 60 + 90 * 22 + 70 * 80) and planned["mip"] == near(160 * 80)
    assert planned["mip-build"] == near(6000 + 160 * 22 + 2 * 30 * 2 + 40 * 5)  # 60 MW stay on for the 30
    assert comparison.operated["mip-build"].npv == near(6000 + 2200 + 500 + 60 * 80)
    assert comparison.operated["mo"].npv == near(planned["mo"])  # its 30 MW are one small unit
    table = comparison["Variants"].set_index(["Solved", "Variant"])
    assert table.loc[("as operated", "mip-build"), "Against mip [share]"] == near(13_500 / 12_800 - 1)


@pytest.mark.slow
def test_a_variant_with_no_plan_does_not_stop_the_others():
    tables = committed(30, new_units(), commitment=unit_u(), settings={"value_of_lost_load": "firm"})
    tables["plants"].pop()
    comparison = epm.compare_variants(tables)
    assert list(comparison.planned) == ["mo", "lp", "mip-build"] and list(comparison.operated) == ["mo", "lp"]
    assert list(comparison["Variants"]["Status"]).count("infeasible") == 2
    assert "integer unit commitment" in cell(comparison, "Warnings", "Warning", solve="mip as planned")


@pytest.mark.slow
def test_the_command(island, tmp_path):
    done = run("compare-variants", island, "--json", "--gap", 0.01, cwd=tmp_path)
    answer = json.loads(done.stdout)
    assert list(answer["planned"]) == list(answer["operated"]) == ["mo", "lp", "mip-build", "mip"]
    assert answer["planned"]["mo"]["npv"] < answer["planned"]["lp"]["npv"] <= answer["operated"]["mo"]["npv"]
    book = openpyxl.load_workbook(island.with_name("island_variants.xlsx"))
    assert {"Summary", "Variants", "Capacity", "Energy", "Costs"} <= set(book.sheetnames)
    assert book["Variants"]["D2"].value == near(answer["planned"]["mo"]["npv"] / 1e6)


@pytest.mark.slow
def test_the_flexibility_case_in_every_variant():
    read = epm.read(ROOT / "cases" / "flexibility.xlsx")
    mo, lp, built, whole = runs = [epm.solve(read, variant=variant) for variant in ("mo", "lp", "mip-build", "mip")]
    assert [(results.status, results.audit) for results in runs] == [("optimal", "passed")] * 4
    assert mo.npv < lp.npv <= built.npv and bound(built) <= whole.npv
    units = whole["Commitment by step"]["Units online [units]"]
    assert list(units) == near(list(units.round())) and cell(whole, "Reserve products", "Mean standby") > 0
