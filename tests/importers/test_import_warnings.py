"""Input mistakes that change the plan of a World Bank study are reported, with what they concern."""

import pytest
from typer.testing import CliRunner
from v9 import TWO_COUNTRIES, plant, write

import epm
from epm.cli import app

SOUTHERN = {"pCountryBuildLimitY": ["c,2030"]}
PRICES = ["c,f,2030", "Alba,Biomass,4"]


def reported(folder, words):
    return [str(each) for each in epm.check(folder) if each.level != "note" and words in str(each)]


def test_a_plant_with_a_priced_or_emitting_fuel_and_no_heat_rate_is_named(tmp_path):
    plants = plant("Wood", fuel="Biomass"), plant("Gas"), plant("Meant", HeatRate=0), plant("Hot", tech="Geothermal")
    (warning,) = reported(write(tmp_path, *plants, pFuelPrice=PRICES), "no HeatRate")
    assert [name for name in ("Wood", "Gas", "Meant", "Hot") if name in warning] == ["Wood", "Gas"]


@pytest.mark.parametrize("given, lacking", [(2030, 2035), (2035, 2030)])
def test_a_first_or_last_model_year_with_no_column_is_named(tmp_path, given, lacking):
    floors = [f"c,tech,f,{given}", "Alba,ST,Gas,500"]
    (warning,) = reported(
        write(tmp_path, plant("Gas"), years=(2030, 2035), pMinGenByFuel=floors, **SOUTHERN), "no column"
    )
    assert warning.startswith("pMinGenByFuel") and warning.endswith(str(lacking))


@pytest.mark.parametrize("share, count", [(1.2, 0), (25, 2)])
def test_a_share_typed_as_a_percentage_is_reported(tmp_path, share, count):
    tables = {
        "pMaxAnnualInternalTradeShare": ["y,Alba", f"2030,{share}"],
        "pMaxShareGenerationByTech": ["z,tech,2030", f"North,ST,{share}"],
    }
    assert len(reported(write(tmp_path, plant("Gas"), **tables), "A share of 1 is 100 %")) == count


def test_a_plant_with_an_unknown_status_is_named_and_one_switched_off_is_not(tmp_path):
    (warning,) = reported(write(tmp_path, plant("Gas"), plant("Slip", Status=11), plant("Off", Status=0)), "Status")
    assert warning.endswith("Slip (11)") and "Off" not in warning


@pytest.mark.parametrize("losses", ["4,4", "0.02,4"])
def test_an_error_in_a_loss_points_to_the_file_of_losses(tmp_path, losses):
    tables = {
        "pTransferLimit": ["from,to,q,2030,2035", "North,South,Q1,50,50"],
        "pLossFactorInternal": ["from,to,2030,2035", f"North,South,{losses}"],
    }
    errors = reported(write(tmp_path, plant("Gas"), zones=TWO_COUNTRIES, years=(2030, 2035), **tables), "400 %")
    assert errors and all(error.startswith("tables/pLossFactorInternal.csv row 2") for error in errors)


def test_a_repeated_column_is_called_repeated(tmp_path):
    folder = write(tmp_path, plant("Gas"), pMaxAnnualInternalTradeShare=["y,Alba,alba", "2030,0.2,0.4"])
    (warning,) = reported(folder, "repeated")
    assert warning.startswith("pMaxAnnualInternalTradeShare") and warning.endswith("alba")


@pytest.mark.slow
def test_a_run_prints_the_warnings_of_its_scenarios_once_and_not_those_of_base(tmp_path):
    folder = write(tmp_path, plant("Gas"), pTransferOutage=["from,to,q,2030"], **SOUTHERN)
    (folder / "none.csv").write_text("c,tech,f,2030\n")
    index = "paramNames,Idle,Gone,Unasked\npMinGenerationByFuel,none.csv,,\n"
    index += "pMaxAnnualInternalTradeShare,,gone.csv,other.csv\n"
    (folder / "scenarios.csv").write_text(index)
    only = [word for name in ("Base", "Idle", "Gone") for word in ("--only", name)]
    result = CliRunner().invoke(app, ["run", str(folder), "-o", str(tmp_path / "runs.duckdb"), "--jobs", "1", *only])
    assert result.exit_code == 0, result.output
    for words in ("Idle: A table of this name has no effect", "Gone: Its file is not there", "the same as Base"):
        assert result.output.count(words) == 1
    assert "HeatRate" not in result.output and "other.csv" not in result.output
