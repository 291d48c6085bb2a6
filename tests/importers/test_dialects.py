"""A World Bank study is found, and its dialect is recognised from its files."""

import shutil

import pandas as pd
import pytest
from old_layouts import beta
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


def reported(folder, **options):
    written = epm.import_study(folder, folder.parent / f"case {len(options)}.xlsx", **options)
    return " ".join(
        pd.read_excel(written, "Import notes", header=None, engine="openpyxl").to_numpy().astype(str).ravel()
    )


def test_the_dialect_is_reported_and_can_be_named(tmp_path):
    folder = write(tmp_path, plant("Gas"), settings={"fApplyCapacityExpansionLimit": 0})
    assert "(--dialect southern-africa). It has fApplyCapacityExpansionLimit" in reported(folder)
    assert "(--dialect base). That dialect was asked for" in reported(folder, dialect="Base")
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


def warned(folder, **options):
    return " ".join(str(problem) for problem in epm.read(folder, **options).problems if problem.level == "warning")


def test_a_dialect_that_the_files_do_not_look_like_draws_a_warning(tmp_path):
    folder = write(tmp_path, plant("Gas"), settings={"fApplyCapacityExpansionLimit": 0})
    assert "(--dialect southern-africa). It has fApplyCapacityExpansionLimit" in warned(folder, dialect="base")
    for name in ("southern-africa", "southern-africa-two-way"):
        assert "looks like" not in warned(folder, dialect=name)
    with pytest.raises(epm.InputError, match=r"lacks these files.*looks like version 9\.0 beta"):
        epm.read(beta(tmp_path, plant("Gas")), dialect="base")


def test_the_basic_tables_need_no_route_either(tmp_path):
    folder = write(tmp_path, plant("Gas", VOM=3), settings={"fApplyCapacityExpansionLimit": 0})
    config = folder / "config.csv"
    for name in ("pSettings", "y", "zcmap"):
        config.write_text(config.read_text().replace(f"A table,{name},tables/{name}.csv\n", ""))
        with pytest.raises(epm.InputError, match="not the config file"):
            epm.read(folder)
        (folder / "tables" / f"{name}.csv").rename(folder / f"{name}.csv")
    assert epm.solve(folder).npv == pytest.approx(100 * HOURS * 3)
    assert "(--dialect southern-africa)" in reported(folder)
    (folder / "scenarios.csv").write_text("paramNames,Short\npHours,tables/pHours.csv\n")
    with pytest.raises(epm.InputError, match="not the config file"):
        epm.read(folder / "scenarios.csv")


def test_an_optional_table_whose_file_is_absent_is_empty(tmp_path):
    base = ("pMinGenerationByFuel", "pMinGenByFuel", "pMaxShareGenerationByTech")
    added = ("pMaxAnnualInternalTradeShare", "pCountryBuildLimitY", "pContractedTradeFlag", "pTransferOutage")
    on = {"fApplyCapacityExpansionLimit": 1, "fApplyContractedTrade": 1}
    for names, settings in ((base, {}), ((*base, *added), on)):
        folder = write(tmp_path, plant("Gas", VOM=3), settings=settings, **dict.fromkeys(names))
        assert epm.solve(folder).npv == pytest.approx(100 * HOURS * 3)
        warnings = warned(folder)
        assert all(f"{name}: Its file is not there" in warnings for name in names)
    with pytest.raises(epm.InputError, match=r"lacks these files: .*pMinGenByFuel"):
        epm.read(folder, dialect="southern-africa")


def under_a_shared_config(tmp_path):
    folder = beta(tmp_path, plant("Gas", VOM=3))
    shutil.copyfile(folder / "tables" / "zcmap.csv", folder / "zcmap.csv")
    return folder, (folder / "config.csv").rename(folder.parent / "config.csv")


@pytest.mark.slow
def test_a_shared_config_that_fits_wins_over_a_variant_inside_the_study(tmp_path):
    folder, shared = under_a_shared_config(tmp_path)
    variant = shutil.copyfile(shared, folder / "config_dry.csv")
    assert find_study(folder).config.resolve() == shared.resolve()
    assert "listed in the config.csv above its folder" in reported(folder)
    assert "listed in config_dry.csv" in reported(variant, corrected=True)
    shared.write_text(shared.read_text().replace("tables/pGenDataExcel", "supply/pGenDataExcel"))
    assert find_study(folder).config == variant


def test_scenarios_beside_a_shared_config_are_read_or_else_named(tmp_path):
    folder, shared = under_a_shared_config(tmp_path)
    (folder / "later.csv").write_text("y\n2030\n")
    shared.with_name("scenarios.csv").write_text("paramNames,Shared\ny,later.csv\n")
    written = epm.import_study(folder, tmp_path / "case.xlsx")
    assert "Shared" in pd.read_excel(written, "Scenarios", header=None, engine="openpyxl").to_numpy()
    (folder / "scenarios.csv").write_text("paramNames,Own\ny,later.csv\n")
    assert "scenarios.csv (in the folder above)" in warned(folder)
