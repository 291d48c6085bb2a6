"""An import spares its scenarios work, and must give each what it would get alone."""

import pytest
from v9 import ONE_COUNTRY, TWO_COUNTRIES, candidate, plant, write

import epm
from epm.api.sources import base_of_import, read_source
from epm.importers import dialects, translate
from epm.importers.folder import Folder
from epm.importers.reading import Reading
from epm.importers.routes import find_study
from epm.inputs.base.report import Report

DEMAND = "z,q,d,y,t1,t2\nNorth,Q1,d1,2030,"
LIMITS = "from,to,q,2030\nNorth,South,Q1,"
PLANTS = "g,z,tech,f,Status,RetrYr,Capacity,HeatRate\n"


def study(tmp_path, **tables):
    return write(
        tmp_path,
        plant("Gas", HeatRate=8, MinGenShareAllHours=0.4, Colour=3, RampUpRate=0.5),
        plant("Sun", tech="PV"),
        candidate("New"),
        settings={"sPeakLoadProximityThreshold": 0.1, "fApplyMinGenShareAllHours": 1},
        zones=ONE_COUNTRY,
        demand=[100, 50],
        pVREProfile=["z,tech,q,d,t1,t2", "North,PV,Q1,d1,0.2,0.6"],
        pAvailability=["g,Q1", "Gas,0.9", "Gone,0.5"],
        pFuelPrice=["c,f,2030", "Alba,Gas,4"],
        pTransferLimit=(LIMITS + "50").split(),
        pMinImport=["from,to,2030", "North,South,30"],
        **tables,
    )


def imported(folder, *scenarios):
    """Returns the rows of each sheet. The scenarios, each a table and its text or None, are named S0, S1 and so on."""
    index = [["paramNames", *(f"S{at}" for at in range(len(scenarios)))]]
    for at, (table, text) in enumerate(scenarios):
        index.append([table, *[""] * at, f"{at}.csv"])
        if text:
            (folder / f"{at}.csv").write_text(text)
    (folder / "scenarios.csv").write_text("\n".join(map(",".join, index)))
    return {grid.name: grid.rows for grid in read_source(folder, Reading(), Report(), with_scenarios=True)[0]}


def kept(sheets):
    return {row[0] for row in sheets.get("Scenarios", [])[1:]}


def test_plants_are_translated_again_only_if_their_tables_or_the_peak_steps_change(tmp_path, monkeypatch):
    scenarios = [
        ("pFuelPrice", "c,f,2030\nAlba,Gas,5"),
        ("pFuelPrice", "c,f,2030\nAlba,Gas,6"),
        ("pDemandData", DEMAND + "200,100"),
        ("pDemandData", DEMAND + "50,100"),
        ("pAvailability", "g,Q1\nGas,0.8"),
        ("y", "y\n2030\n2031"),
        ("pTransferLimit", LIMITS + "40"),
    ]
    folder, calls, whole = study(tmp_path), [], translate.write_plants
    monkeypatch.setattr(translate, "write_plants", lambda *given: calls.append(1) or whole(*given))
    quick = imported(folder, *scenarios)
    assert len(kept(quick)) == 7
    assert len(calls) == 5  # the base case, the first scenario, the moved peak, availability and years

    monkeypatch.setattr(translate.Reuse, "run", lambda self, study, name, work, serves=None: work(study))
    assert quick == imported(folder, *scenarios)


@pytest.mark.parametrize(
    "table, sound, broken, words",
    [
        ("pTransferLimit", LIMITS + "30", LIMITS + "29", "must send 30 MW"),
        ("pAvailability", "g,Q1\nGas,0.5", "g,Q1\nGas,-0.5", "-0.5"),
        ("pAvailability", "g,Q1\nGas,0.4", "g,Q1\nGas,0.3", "above what is available"),
    ],
)
def test_figures_that_conflict_with_the_base_case_leave_a_scenario_out(tmp_path, table, sound, broken, words):
    sheets = imported(study(tmp_path), (table, broken), (table, sound))
    assert kept(sheets) == {"S1"}
    assert any("S0 is left out" in row[2] and words in row[2] for row in sheets["Import notes"])


def test_an_optional_table_that_a_scenario_routes_to_an_absent_file_is_empty(tmp_path):
    folder = study(tmp_path, pMaxShareGenerationByTech=["z,tech,f,2030", "North,ST,Gas,0.9"])
    sheets = imported(folder, ("pMaxShareGenerationByTech", None), ("pFuelPrice", None))
    assert kept(sheets) == {"S0"}
    assert [row[3] for row in sheets["Scenarios"][1:]] == ["empty"]
    assert any("S0" in row[2] and "read as empty" in row[2] and row[3] == "0.csv" for row in sheets["Import notes"])


@pytest.mark.slow
def test_the_base_case_of_an_import_is_read_without_the_sheets_of_its_scenarios(tmp_path):
    folder = study(tmp_path)
    imported(folder, ("pAvailability", "g,Q1\nGas,0.5"))
    written = epm.import_study(folder, tmp_path / "imported.xlsx")
    quick, whole = base_of_import(written), epm.read(written)
    assert (quick.fingerprint, quick.problems) == (whole.fingerprint, whole.problems)


def test_scenarios_that_share_a_sheet_are_each_judged_by_their_other_figures_too(tmp_path):
    folder = study(tmp_path, pCapexTrajectories=["g,2030", "New,0.5"])
    imported(folder, ("pAvailability", "g,Q1\nGas,0.5"), ("pCapexTrajectories", "g,2030\nNew,-0.5"))
    (folder / "scenarios.csv").write_text(
        "paramNames,A,B,C\npAvailability,0.csv,0.csv,0.csv\npCapexTrajectories,,1.csv"
    )
    grids = read_source(folder, Reading(), Report(), with_scenarios=True)[0]
    assert kept({grid.name: grid.rows for grid in grids}) == {"A", "C"}


def with_index(folder, index, text):
    (folder / "x.csv").write_text(text)
    (folder / "scenarios.csv").write_text(index)
    return {grid.name: grid.rows for grid in read_source(folder, Reading(), Report(), with_scenarios=True)[0]}


def warnings(sheets):
    return [f"{row[2]} {row[3]}" for row in sheets["Import notes"] if row[0] == "warning"]


def renamed(folder, name, title):
    config = folder / "config.csv"
    config.write_text(config.read_text().replace(f",{name},", f",{title},"))
    return folder


def test_a_scenario_that_routes_a_table_by_another_versions_name_is_left_out(tmp_path):
    folder = renamed(study(tmp_path), "pGenDataInput", "pGenDataExcel")
    index = "paramNames,New,Old,Both\npGenDataInput,x.csv,,x.csv\npGenDataExcel,,x.csv,x.csv"
    sheets = with_index(folder, index, PLANTS + "Gas,North,ST,Gas,1,2100,777,8")
    assert kept(sheets) == {"Old", "Both"}
    assert any("New is left out" in reported and "Name it pGenDataExcel" in reported for reported in warnings(sheets))
    assert any("scenario Both" in reported and "is not read" in reported for reported in warnings(sheets))


@pytest.mark.parametrize("name, title", dialects.BETA.tables.items())
def test_no_renamed_table_is_passed_over_in_a_scenario(tmp_path, name, title):
    folder = Folder(find_study(study(tmp_path)), Reading(dialect="beta"), Report())
    with pytest.raises(epm.InputError, match=f"reads it as {title}"):
        folder.rerouted({title: "old.csv"}).rerouted({name: "new.csv"})


@pytest.mark.parametrize(
    "table, text",
    [
        ("pAvailability", "g,Q1\n#REF!,0.5"),
        ("pAvailability", "g,Q1\nGas,#REF!"),
        ("pGenDataInput", PLANTS + "Gas,North,ST,#REF!,1,2100,100,8"),
        ("pTransferLimit", LIMITS + "50\nSouth,#REF!,Q1,50"),
        ("pFuelPrice", "c,f,2030\nAlba,Gas,#REF!"),
        ("pDemandData", DEMAND + "#REF!,1"),
    ],
)
def test_every_scenario_that_shares_a_broken_file_is_left_out(tmp_path, table, text):
    sheets = with_index(study(tmp_path), f"paramNames,A,B\n{table},x.csv,x.csv", text)
    assert not kept(sheets)
    assert sum("is left out" in reported and "#REF!" in reported for reported in warnings(sheets)) == 2


def test_every_scenario_that_shares_a_file_is_warned_of_its_layout(tmp_path):
    sheets = with_index(study(tmp_path), "paramNames,A,B\nzcmap,x.csv,x.csv", "country,zone\nNorth,Alba\nSouth,Alba")
    assert any("scenarios A, B: The first column is read as the zones" in reported for reported in warnings(sheets))


@pytest.mark.parametrize(
    "table, rows, label",
    [
        ("pMaxGenerationByFuel", ["z,tech,f,2030", "North,ST,Gas,10"], "North ST Gas"),
        ("pMaxShareGenerationByTech", ["z,tech,f,2030", "North,ST,Gas,0.9"], "North ST"),
        ("pMaxFuellimit", ["c,f,2030", "Alba,Gas,1"], "Alba Gas"),
    ],
)
def test_a_limit_that_loses_its_plants_in_a_scenario_is_among_the_dropped_rows(tmp_path, table, rows, label):
    settings = {"fApplyGenerationPhaseout": 1, "fApplyFuelConstraint": 1}
    folder = write(tmp_path, plant("Gas", HeatRate=8), zones=TWO_COUNTRIES, settings=settings, **{table: rows})
    sheets = with_index(folder, "paramNames,A\npGenDataInput,x.csv", PLANTS + "Gas,South,ST,Gas,1,2100,100,8")
    (reported,) = (reported for reported in warnings(sheets) if f"{label} (in {table})" in reported)
    assert reported.startswith("In the scenario A: Rows for")


def test_what_the_base_case_uses_may_be_unused_in_a_scenario(tmp_path):
    sheets = imported(study(tmp_path), *[("pGenDataInput", PLANTS + "Gas,North,ST,Gas,1,2100,100,8")] * 2)
    assert any("scenarios S0, S1" in reported and "PV (its profiles)" in reported for reported in warnings(sheets))
