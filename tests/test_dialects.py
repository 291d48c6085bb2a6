"""A World Bank study is found, and its dialect is told by its signs."""

import shutil

import pandas as pd
import pytest
from v9 import HOURS, plant, write

import epm
from epm.importers import dialects
from epm.importers.routes import Home, find_study


@pytest.mark.parametrize(
    ("found", "name"),
    [
        ("pGenDataInput pStorageDataInput", "base"),
        ("pGenDataInput pContractedTradeFlag", "main-line"),
        ("pContractedTradeFlag pMaxFuellimitZone", "central-asia"),
        ("fapplycapacityexpansionlimit", "southern-africa"),
        ("pCountryBuildLimitY pContractedTradeFlag", "southern-africa-autumn"),
        ("pGenDataInput pStorDataExcel", "late-2025"),
        ("pGenDataExcel pStorDataExcel", "beta"),
        ("pScalars pGenDataExcel pStorDataExcel", "flat"),
    ],
)
def test_a_dialect_is_recognised_by_its_signs(found, name):
    assert dialects.recognised(found.split())[0].name == name


def told(folder, **options):
    written = epm.import_study(folder, folder.parent / f"case {len(options)}.xlsx", **options)
    return " ".join(
        pd.read_excel(written, "Import notes", header=None, engine="openpyxl").to_numpy().astype(str).ravel()
    )


def test_the_dialect_is_told_and_can_be_named(tmp_path):
    folder = write(tmp_path, plant("Gas"), settings={"fApplyCapacityExpansionLimit": 0})
    assert "(--dialect southern-africa), since it has fApplyCapacityExpansionLimit" in told(folder)
    assert "(--dialect base), as was asked" in told(folder, dialect="Base")
    with pytest.raises(epm.InputError, match=r"There is no dialect 'sapp'\. Choose one of: flat"):
        epm.read(folder, dialect="sapp")


def test_a_table_that_the_config_does_not_name_is_read_from_its_usual_path(tmp_path):
    folder = write(tmp_path, plant("Gas", HeatRate=10))
    (folder / "Supply").mkdir()
    (folder / "Supply" / "pFuelPrice.csv").write_text("country,fuel,2030\nAlba,Gas,2\n")
    assert epm.solve(folder).npv == pytest.approx(100 * HOURS * 10 * 2)


def test_a_config_above_serves_the_studies_below_it(tmp_path):
    above = tmp_path / "input"
    (above / "data_a").mkdir(parents=True)
    (above / "config.csv").write_text("paramNames,file\npSettings,pSettings.csv\ny,y.csv\n")
    (above / "data_a" / "pSettings.csv").touch()
    for path in (tmp_path, above, above / "config.csv", above / "data_a"):
        assert Home(*(each.resolve() for each in find_study(path))) == (above / "config.csv", above / "data_a")
    shutil.copytree(above / "data_a", above / "data_b", copy_function=shutil.copyfile)
    assert find_study(above / "data_b").folder == above / "data_b"
    with pytest.raises(epm.InputError, match="several studies"):
        find_study(above)
