"""Next year's update: results that carry their inputs, shared years, last year's plan, the bridge and the gaps."""

import base64
import json
import random
import shutil
import subprocess
import zlib
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from command_line import run
from kit import always, candidate, case, cell, near, plant, solve
from random_cases import random_case, random_case_with_hydrogen

import epm
from epm.api.sources import open_study
from epm.inputs.files import limits
from epm.inputs.tables.packed import pack, unpack
from epm.results.gaps import gap_cell, known_to
from epm.schema import SHEETS
from epm.schema.settings import SETTING_ROWS
from epm.studies.bridge.groups import OF_COLUMN, OF_SETTING, OF_SHEET, Changes, Group
from epm.studies.inputs import Inputs
from epm.studies.waterfall import UNDRAWN, waterfall

CASES = Path(__file__).parents[2] / "cases"
PEAKER = plant("Peaker", 1000, 100, technology="Diesel")


def study(name, demand=100, price=2, annuity=5, more=(), years=(2030,), rate=0, **sheets):
    """Wind may meet 40 MW, and gas at 10 times its price meets the rest."""
    plants = plant("Gas", 500, fuel="F", heat_rate=10), candidate("Wind", 40, annuity=annuity), *more
    fuels, settings = [{"fuel": "F", "price": price, "co2": 0.1}], {"name": name, "discount_rate": rate}
    return case(demand, *plants, years=years, fuels=fuels, settings=settings, **sheets)


def bridged(old, new):
    old, new = (each if isinstance(each, epm.Results) else solve(each) for each in (old, new))
    found = epm.compare(old, new, bridge=True, gap=1e-9)
    steps = {step["step"]: step["change"] for step in found.figures["bridge"]["steps"]}
    assert old.npv + sum(steps.values()) == pytest.approx(new.npv, rel=1e-12)
    return steps, found


def test_a_result_is_solved_again_in_its_variant_with_no_case_or_side_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("load.csv").write_text("Season,Day,Step,A\nS,D,1,100\n")
    first = solve(study("Old", None, files=[{"sheet": "Demand by step", "file": "load.csv"}]), variant="mo")
    path = epm.write(first, tmp_path / "old_results.xlsx")
    Path("load.csv").unlink()
    again = solve(epm.read(epm.load(path)["old"]))
    assert (again.npv, cell(again, "About", "Value", item="Variant")) == (near(40 * 5 + 60 * 20), "mo")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["full_year", "hydro_cascade", "flexibility"])
def test_packing_keeps_every_value(name):
    tables = open_study(CASES / f"{name}.xlsx").tables(())
    again, options = unpack(pack(tables, {"dates": "01-01:01-02"}))
    assert (again.fingerprint(), options) == (tables.fingerprint(), {"dates": "01-01:01-02"})
    assert (again.chronology and again.chronology.stamps) == (tables.chronology and tables.chronology.stamps)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed.")
def test_long_inputs_survive_libreoffice(tmp_path):
    packed = base64.b64encode(random.Random(0).randbytes(60_000)).decode()
    path = epm.write(replace(solve(study("Old")), packed_inputs=lambda: packed), tmp_path / "old_results.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", path]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert epm.load(tmp_path / "saved" / path.name)["old"].packed_inputs() == packed


@pytest.mark.parametrize(("damage", "words"), [("edit", "has been changed"), ("delete", "do not carry")])
def test_results_whose_inputs_are_lost_compare_but_have_no_bridge(tmp_path, damage, words):
    path, new = epm.write(solve(study("Old")), tmp_path / "old_results.xlsx"), solve(study("New", price=3))
    assert epm.compare(path, new)["Inputs changed"].to_numpy().tolist()[0] == ["New", "Fuels", "F", "Price", "2", "3"]
    book = openpyxl.load_workbook(path)
    book["Packed inputs"]["B2"] = book["Packed inputs"]["B2"].value[:-8]
    if damage == "delete":
        del book["Packed inputs"]
    book.save(path)
    assert "The inputs of old are not compared" in epm.compare(path, new).warnings[0]
    with pytest.raises(epm.InputError, match=words):
        epm.compare(path, new, bridge=True)


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: [],
        lambda lines: [b"{}"],
        lambda lines: [lines[0], b"[[],[]]"],
        lambda lines: [lines[0].replace(b'"options":{', b'"options":{"later":1,'), *lines[1:]],
        lambda lines: [lines[0].replace(b'"settings":{', b'"settings":{"later":1,'), *lines[1:]],
        lambda lines: [*lines[:-1], lines[-1] + b" " * 100_000],
    ],
)
def test_inputs_that_this_version_did_not_pack_or_that_are_too_large_are_refused(change, monkeypatch):
    results = solve(study("Old"))
    lines = change(zlib.decompress(base64.b64decode(results.packed_inputs())).splitlines())
    text = base64.b64encode(zlib.compress(b"\n".join(lines))).decode()
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    assert Inputs.of(results, "Old")
    with pytest.raises(epm.InputError, match="has been changed"):
        Inputs.of(replace(results, packed_inputs=lambda: text), "Old")


def test_finance_inputs_take_no_step_of_the_bridge_and_merge_none():
    sun = candidate("Sun", 10, capex=20, life=10)
    finance = {
        "finance_settings": [{"opening_rate_base": 0}],
        "financing_terms": [{"asset": "Sun", "debt_share": 0, "return_on_equity": 0.1}],
    }
    steps, _ = bridged(study("Old"), study("New", more=[sun], carbon_price=[always(5)], **finance))
    assert steps == near({"Fleet": 10 * (2 - 20), "Policies": 50 * 5})


def test_studies_are_compared_on_the_years_that_they_share_at_one_rate():
    old = solve(study("Old", years=(2030, 2032), rate=0.1))
    new = solve(study("New", price=3, years=(2031, 2034), rate=0.05))
    found = epm.compare(old, new)
    shared = found.figures["shared_years"]
    assert (shared["years"], shared["base_year"], shared["discount_rate"]) == ([2031, 2032], 2031, 0.1)
    assert [own["npv"] for own in shared["runs"].values()] == near([1400 * (1 + 1 / 1.1), 2000 * (1 + 1 / 1.1)])
    assert found["Shared years"]["CO2 [Mt]"].tolist() == pytest.approx([120e-6] * 2)
    assert any("2031 to 2032, all discounted to 2031 at 10%" in warning for warning in found.warnings)
    assert "Shared years" not in epm.compare(old, old).tables
    assert "no calendar year in common" in epm.compare(old, solve(study("Late", years=(2040,)))).warnings[-1]


def wind(name="Wind", capacity=99, **cells):
    return candidate(name, capacity, annuity=5, technology="Wind") | cells


@pytest.fixture(scope="module")
def last_year():
    """It builds 50 MW of Wind in 2030."""
    return solve(case(50, wind(), PEAKER, years=(2030, 2031)))


@pytest.mark.parametrize(
    ("plants", "years", "cost", "words"),
    [
        ([wind()], (2031,), 250, "builds are moved: 2030 to 2031"),
        ([wind()], (2029, 2031), 5000 + 2 * 250, "not made for 2029"),
        ([wind()], (2029,), 5000, "after 2029 is left out"),
        ([wind(start_year=2031)], (2030, 2031), 5000 + 250, "in 2030, so that is built in 2031"),
        ([wind(start_year=2031)], (2030,), 5000, "in 2030 or later, so that is left out"),
        ([wind(capacity=30)], (2030,), 150 + 2000, "room for only 30 of the 50 MW"),
        ([plant("Wind", 45)], (2031,), 500, "Wind is existing in the case"),
        ([wind("Cape")], (2030,), 250, "It is taken to be 'Cape'"),
        ([wind(status="excluded")], (2030,), 5000, "excluded from the case. What the plan builds of it is left out"),
        ([], (2030,), 5000, "no plant 'Wind'. What the plan builds of it is left out: 50 in 2030"),
    ],
)
def test_last_years_plan_is_fitted_to_the_case_and_says_how(last_year, plants, years, cost, words):
    results = solve(case(50, *plants, PEAKER, years=years), plan=last_year)
    assert results.npv == near(cost) and words in " ".join(results.warnings)


@pytest.mark.parametrize(("lives", "cost"), [("calendar years", 5000 + 250), (None, 2 * 5000)])
def test_a_build_is_there_from_the_year_in_which_the_plan_has_it(lives, cost):
    """By calendar years, what is built in 2033 starts in 2031."""
    plants, settings = (wind(start_year=2031), PEAKER), {"lives": lives}
    old = solve(case(50, *plants, years=(2030, 2033), settings=settings))
    assert solve(case(50, *plants, years=(2030, 2031), settings=settings), plan=old).npv == near(cost)


def test_a_name_is_not_guessed_without_the_old_inputs_or_in_another_study(last_year):
    with pytest.raises(epm.InputError, match="The nearest is 'Winds'"):
        solve(case(50, wind("Winds"), PEAKER), plan=replace(last_year, packed_inputs=str))
    with pytest.raises(epm.InputError, match="no plant 'Wind'"):
        solve(case(50, plant("Coal", 50, technology="Coal")), plan=last_year)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_plan_adds_nothing_after_it_ends_unless_it_is_extended(last_year, method):
    later = case(80, wind(), PEAKER, years=(2030, 2031, 2032))
    assert solve(later, plan=last_year, method=method).npv == near(3 * (250 + 3000))
    assert solve(later, plan=last_year, extend=True, method=method).npv == near(2 * (250 + 3000) + 400)


def test_a_shortfall_in_the_held_years_is_put_down_to_the_plan(last_year):
    extended = solve(case(80, wind(), years=(2030, 2031, 2032)), plan=last_year, extend=True)
    (short,) = (warning for warning in extended.warnings if "not served" in warning)
    assert "The plan was given through 2031" in short and "cannot be built" not in short


def test_a_retirement_is_kept_with_a_warning_unless_its_asset_starts_later():
    years = 2030, 2031, 2032
    old = solve(case(50, plant("Coal", 50, 1, retirement_year=2031), PEAKER, years=years))
    held = solve(case(50, plant("Coal", 50, 1), PEAKER, years=years), plan=old)
    assert held.npv == near(50 + 2 * 5000) and "The plan retires Coal to 0 MW by 2031" in " ".join(held.warnings)
    old = solve(case(50, wind(life=1, last_start_year=2030), PEAKER, years=years))
    assert solve(case(50, wind(life=1, start_year=2031), PEAKER, years=years), plan=old).npv == near(250 + 2 * 5000)


def test_the_bridge_has_a_step_for_each_group_of_changes():
    new = study("New", 110, 3, 6, [plant("Sun", 10)], (2030, 2031), carbon_price=[always(4)])
    steps, found = bridged(study("Old"), new)
    assert steps == near(
        {
            "Horizon and discounting": 1400,
            "Demand": 2 * 10 * 20,
            "Fuel prices": 2 * 70 * 10,
            "Capital costs": 2 * 40,
            "Fleet": -2 * 10 * 30,
            "Policies": 2 * 60 * 4,
        }
    )
    assert ["Capital costs", "Plants", "Wind", "Annuity", "5", "6"] in found["Bridge inputs"].to_numpy().tolist()
    assert 1e6 * found["Bridge costs"].iloc[:, 1:].sum().to_numpy() == near(list(steps.values()))


def test_what_names_a_new_plant_comes_with_it_and_values_by_year_go_with_their_column():
    more = [candidate("Sun", 10, annuity=2, profile="Sun")]
    by_year = [{"name": name, "column": "Annuity", 2030: value} for name, value in (("Sun", 1), ("Wind", 6))]
    steps, _ = bridged(study("Old"), study("New", more=more, by_year=by_year, profiles={"Sun": 0.5}))
    assert steps == near({"Capital costs": 40, "Fleet": 10 - 5 * 20})


def test_series_change_together_if_the_steps_differ():
    steps, _ = bridged(study("Old"), study("New", [100, 50], price=3))
    assert steps == near({"Time steps and series": 10 * 20, "Fuel prices": 70 * 10})


def test_a_step_with_no_plan_or_an_invalid_input_is_merged_with_the_next():
    old, new = study("Old"), study("New", 600, more=[plant("Sun", 100)])
    for tables in (old, new):
        tables["settings"].append({"setting": "value_of_lost_load", "value": "firm"})
    steps, found = bridged(old, new)
    assert steps == near({"Demand + Fleet": 400 * 20}) and "has no plan" in found.warnings[0]
    new = study("New", annuity=None)
    new["plants"][1] |= {"capex": 60, "life": 10}
    steps, found = bridged(study("Old"), new)
    assert steps == near({"Capital costs + Fleet": 40}) and "no life" in found.warnings[0]


def test_a_result_that_its_input_does_not_give_has_a_step_of_its_own():
    steps, found = bridged(study("Old"), solve(study("New", price=3), dispatch_only=True))
    assert steps == near({"Fuel prices": 600, "From the new input to its result": 40 * 25})
    assert "given plan" in found.warnings[0]


@pytest.mark.parametrize("make", [random_case, random_case_with_hydrogen])
def test_no_groups_give_the_old_input_and_all_give_the_new(make):
    old, new = (solve(make(seed), variant="lp") for seed in (1, 2))
    inputs = [Inputs.of(results, "") for results in (old, new)]
    changes = Changes(*(each.tables for each in inputs))
    for groups, results in (((), old), (tuple(Group), new)):
        assert solve(Inputs(changes.checked(groups), inputs[0].quick).case("")).npv == near(results.npv)


def test_the_groups_name_only_what_exists():
    assert OF_SHEET.keys() <= {sheet.name for sheet in SHEETS}
    assert OF_SETTING.keys() <= {column.key for column in SETTING_ROWS}
    assert OF_COLUMN.keys() <= {key for sheet in SHEETS for key in sheet.by_key}


def test_a_waterfall_may_cross_zero():
    bars = waterfall("Old", 5, [("Up", 2, False), ("Down", -10, False), ("Little", -1, True)], "New")
    assert [dict(own[own != 0]) for _, own in bars.items()] == [
        {"NPV": 5},
        {UNDRAWN: 5, "Rise": 2},
        {"Fall": 7, "Fall, below 0": -3},
        {UNDRAWN: -3, "Within the gaps, below 0": -1},
        {"NPV": -4},
    ]


def test_a_difference_is_marked_if_the_larger_gap_could_explain_it():
    old, new = solve(study("Old")), solve(study("New", annuity=5.25))  # 1,400 and 1,410
    for gaps, mark in (((0.005, 0.005), "no"), ((0, 0.01), "yes"), ((float("inf"), 0), "yes")):
        runs = [replace(results, gap=gap) for results, gap in zip((old, new), gaps, strict=True)]
        assert gap_cell(10, known_to(*runs)) == mark
        assert epm.compare(*runs)["Runs"]["Within the gaps"].tolist() == ["", mark]
    bridge = epm.compare(old, replace(new, gap=0.01), bridge=True)["Bridge"]
    assert bridge["Within the gaps"].tolist() == ["", "yes", ""]


def test_a_result_of_the_first_format_compares_on_shared_years():
    stored = Path(__file__).parents[1] / "stored" / "plan_format_1.xlsx"
    (old,) = epm.load(stored).values()
    year = int(old["Years"]["Year"].iloc[0])
    found = epm.compare(stored, replace(solve(study("New", years=(year,), rate=0.01)), currency=old.currency))
    assert found.figures["shared_years"]["years"] == [year] and "do not carry them" in found.warnings[0]


@pytest.mark.slow
def test_the_commands(tmp_path):
    for name, price in (("old", 2), ("new", 3)):
        epm.write(solve(study(name, price=price)), tmp_path / f"{name}_results.xlsx")
    done = run("compare", "old_results.xlsx", "new_results.xlsx", "--bridge", "--json", cwd=tmp_path)
    assert [step["change"] for step in json.loads(done.stdout)["bridge"]["steps"]] == near([600])
    done = run("solve", "old_results.xlsx", "--again", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["npv"] == near(1400)
