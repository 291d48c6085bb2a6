"""The model as an LP or MPS file."""

import re
import shutil
import subprocess
import sys

import highspy
import pytest
from kit import candidate, case, day, npv, plant
from random_cases import random_case, random_case_with_hydrogen

import epm

suffixes = pytest.mark.parametrize("suffix", ["lp", "mps"])


def opened(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def optimum(path):
    highs = opened(path)
    highs.run()
    return highs.getInfo().objective_function_value


@pytest.mark.slow
@suffixes
@pytest.mark.parametrize(("tables", "variant"), [(random_case_with_hydrogen(1), "lp"), (random_case(1), "mip-build")])
def test_its_optimum_is_the_npv(tmp_path, suffix, tables, variant):
    path = epm.write_model(tables, tmp_path / f"model.{suffix}", variant=variant)
    assert optimum(path) == pytest.approx(npv(tables, variant=variant), rel=1e-6)
    model = opened(path).getLp()
    assert [name for name in (*model.col_names_, *model.row_names_) if "#" in name] == []
    assert list(tmp_path.iterdir()) == [path]


def test_names_are_in_the_planners_words(tmp_path):
    gas = candidate("Turbine à gaz", 80, 10, annuity=5, unit_size=40, availability=0.5)
    tables = case([10, 30], gas, time=day(2, season="Wet", name="Weekday"), years=(2030, 2035))
    model = opened(epm.write_model(tables, tmp_path / "model.lp", variant="mip-build")).getLp()
    assert {
        "output(Turbine_a_gaz,2035,Wet,Weekday,2)",
        "capacity(plant,Turbine_a_gaz,2030)",
        "build(plant,Turbine_a_gaz,from_2035)",
        "units(build,plant,Turbine_a_gaz,from_2030)",
    } <= set(model.col_names_)
    assert {"power_balance(A,2030,Wet,Weekday,1)", "availability(Turbine_a_gaz,2035,1)"} <= set(model.row_names_)


ODD = case(
    [100, 40],
    *(
        plant(name, 15, cost, fixed_om=2)
        for cost, name in enumerate(["a b", "a-b", "a_b", "=1+1", "水电站", "+", "x" * 300, "x" * 300 + "y"], start=1)
    ),
)
UNITS = case(50, candidate("Once", 40, annuity=1, unit_size=40), candidate("Often", 90, annuity=2, unit_size=30))
ODD_COST = 15 * 21 + 10 * 7 + 15 * 3 + 10 * 3 + 8 * 15 * 2


@suffixes
def test_any_names_stay_apart(tmp_path, suffix):
    assert optimum(epm.write_model(ODD, tmp_path / f"odd.{suffix}")) == ODD_COST


@pytest.mark.slow
@suffixes
@pytest.mark.parametrize("program", ["glpsol", "cbc"])
def test_other_solvers_read_it(tmp_path, suffix, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed.")
    for tables, variant, cost in (
        (ODD, "lp", ODD_COST),
        (random_case(0), "lp", npv(random_case(0))),
        (UNITS, "mip-build", 40 + 30 * 2),
    ):
        path, answer = epm.write_model(tables, tmp_path / f"model.{suffix}", variant=variant), tmp_path / "answer.txt"
        glpk = ["--lp" if suffix == "lp" else "--freemps", path, "-o", answer]
        subprocess.run([program, *(glpk if program == "glpsol" else [path, "solve", "solution", answer])], check=True)
        found = re.search(r"Objective: .*= (\S+)|objective value (\S+)", answer.read_text())
        assert float(found[1] or found[2]) == pytest.approx(cost, rel=1e-6)


@pytest.mark.slow
def test_the_command_keeps_an_earlier_file(island):
    path = island.with_name("modèle 1.LP")
    path.write_text("mine")
    done = subprocess.run([sys.executable, "-m", "epm", "model", island, "-o", path], capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("\n")) == (0, 1)
    assert "power_balance(" in path.read_text()
    assert path.with_stem("modèle 1 (earlier 1)").read_text() == "mine"


def test_an_unknown_suffix_and_a_myopic_plan_are_refused(tmp_path):
    with pytest.raises(epm.InputError, match=r"ends in \.lp or \.mps"):
        epm.write_model(ODD, tmp_path / "model.txt")
    with pytest.raises(epm.InputError, match="series of models"):
        epm.write_model(case(1, plant("Gas", 1), settings={"foresight": 1}), tmp_path / "model.lp")
