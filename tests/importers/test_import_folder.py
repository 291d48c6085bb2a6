"""How a version 9 folder is found and read, whatever state its files are in."""

import re

import pytest
from old_layouts import coded, flat
from typer.testing import CliRunner
from v9 import HOURS, ONE_COUNTRY, VOLL, candidate, close, mean_output, notes, plant, solve, solve_folder, write

import epm
from epm.cli import app
from epm.importers import scenarios

pytestmark = pytest.mark.slow

GAS = plant("Gas", VOM=10)
HEADER = "g,z,tech,f,Status,RetrYr,Capacity,VOM"


@pytest.mark.parametrize(
    "table",
    [
        pytest.param(
            f"\ufeff{HEADER}\r,,,,,,,\rGas,North,ST,Gas,1,2100,60,10\r,,,\r", id="BOM, bare CR, rows of commas"
        ),
        pytest.param(
            f"{HEADER.upper()}\xa0\nGas, NORTH\xa0,\xa0st, gas,1,2100,60\xa0,10\n", id="letter case and spaces"
        ),
        pytest.param(f"{HEADER},VOM,Unnamed: 9\nGas,North,ST,Gas,1,2100,60,10,99,99\n", id="repeated and unnamed"),
        pytest.param(f"{HEADER}\nGas,North,ST,Gas,1.0,2100.0,60,10\n".replace(",", ";"), id="semicolons"),
        pytest.param("z,g,,,Status,RetrYr,Capacity,VOM\nGas,North,ST,Gas,1,2100,60,10\n", id="keys by position"),
    ],
)
def test_an_untidy_table_reads_like_a_tidy_one(tmp_path, table):
    results = solve(tmp_path, pGenDataInput=table.encode())
    assert results.npv == close(HOURS * (60 * 10 + 40 * VOLL))


def test_thousands_separators_and_percentages(tmp_path):
    results = solve(tmp_path, plant("Gas", FOMperMW='"51,260"'), pAvailability=["g,Q1", "Gas,5%"])
    assert results.npv == close(100 * 51_260 + HOURS * 95 * VOLL)


def test_years_with_a_decimal_point(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas", HeatRate=10),
        years=("2030.0", "2031.0"),
        pFuelPrice=["c,fuel,2030.0,2031.0", "Alba,Gas,2,3"],
    )
    assert results.npv == close(HOURS * 100 * 10 * (2 + 3))


def test_repeated_and_unnamed_columns_are_not_steps(tmp_path):
    results = solve(tmp_path, GAS, pHours=["q,d,t1,t1,Unnamed: 4,", f"Q1,d1,{HOURS},5,5,"])
    assert results.npv == close(HOURS * 100 * 10)


def test_an_untidy_config_and_file_names_in_any_case(tmp_path):
    folder = write(tmp_path, GAS)
    config = folder / "config.csv"
    text = config.read_text().replace(
        "pGenDataInput,tables/pGenDataInput.csv", " PGENDATAINPUT , Tables/PGENdatainput.CSV "
    )
    config.write_bytes(("\ufeff" + text.replace("\n", "\r")).encode())
    assert solve_folder(folder).npv == close(HOURS * 100 * 10)


@pytest.mark.parametrize("before", ["", "Group,Unit,Comment,"])
def test_the_last_two_columns_of_the_config_route_tables(tmp_path, before):
    config = write(tmp_path, GAS) / "config.csv"
    config.write_text("\n".join(before + row.split(",", 1)[1] for row in config.read_text().splitlines()))
    assert solve_folder(config).npv == close(HOURS * 100 * 10)


def test_scenarios_leave_the_base_study_alone(tmp_path):
    folder = write(tmp_path, GAS)
    (folder / "dear.csv").write_text(f"{HEADER}\nGas,North,ST,Gas,1,2100,100,99\n")
    (folder / "scenarios.csv").write_text("paramNames,Dear\npGenDataInput,dear.csv\n")
    assert solve_folder(folder).npv == close(HOURS * 100 * 10)


def test_scenarios_are_imported_and_one_whose_files_are_absent_is_named(tmp_path):
    folder = write(tmp_path, GAS)
    (folder / "dear.csv").write_text(f"{HEADER}\nGas,North,ST,Gas,1,2100,100,99\n")
    (folder / "scenarios.csv").write_text("paramNames,Dear,Lost,Same\npGenDataInput,dear.csv,lost.csv,\n")
    for source in (folder, epm.import_study(folder, tmp_path / "imported.xlsx")):
        expensive, same = (epm.solve(epm.read(source, scenario=name)) for name in ("Dear", "Same"))
        assert (expensive.npv, same.npv) == (close(HOURS * 100 * 99), close(HOURS * 100 * 10))
        assert any(
            "The scenario Lost is left out" in warning and "lost.csv" in warning for warning in expensive.warnings
        )


def test_broken_scenarios_are_left_out_and_named(tmp_path, monkeypatch):
    def translate(source, *rest, whole=scenarios.translate):
        return whole(source, *rest) if "pcrash" not in source.routes else 1 / 0

    monkeypatch.setattr(scenarios, "translate", translate)
    folder = write(tmp_path, GAS)
    for name, cells in {"word": "100,ten", "negative": "-100,10", "dear": "100,99"}.items():
        (folder / f"{name}.csv").write_text(f"{HEADER}\nGas,North,ST,Gas,1,2100,{cells}\n")
    (folder / "binary.csv").write_bytes(b"g,z\0\n" + b"x" * 99)
    (folder / "scenarios.csv").write_text(
        "paramNames,Word,Negative,Binary,Crash,Again,Dear,dear\n"
        "pGenDataInput,word.csv,negative.csv,binary.csv,,word.csv,dear.csv,\npCrash,,,,dear.csv\n"
    )
    reported = []
    written = epm.import_study(folder, tmp_path / "imported.xlsx", progress=reported.append)
    problems = [problem for problem in epm.check(written) if problem.level == "error" or "left out" in problem.message]
    assert [(problem.level, *problem.message.split()[2:6]) for problem in problems] == [
        ("warning", name, "is", "left", "out.") for name in ("Word", "Negative", "Binary", "Crash", "Again")
    ]
    assert epm.solve(epm.read(written, scenario="Dear")).npv == close(HOURS * 100 * 99)
    assert "Scenario 6 of 7: Dear" in reported


@pytest.mark.parametrize(
    "table, text, words",
    [
        ("pMinImport", "to,from,2030\nNorth,South,80\n", "must send 80 MW"),
        ("pCapexTrajectories", "g,2030\nSun,-0.5\n", "-0.5"),
    ],
)
def test_a_scenario_whose_figures_alone_make_no_case_is_left_out(tmp_path, table, text, words):
    folder = write(
        tmp_path,
        candidate("Sun"),
        zones=ONE_COUNTRY,
        pTransferLimit=["from,to,q,2030", "North,South,Q1,50", "South,North,Q1,50"],
        pMinImport=["to,from,2030", "North,South,10"],
        pCapexTrajectories=["g,2030", "Sun,0.5"],
    )
    (folder / "other.csv").write_text(text)
    (folder / "scenarios.csv").write_text(f"paramNames,Odd\n{table},other.csv\n")
    assert any("The scenario Odd is left out" in note and words in note for note in notes(folder))


def test_a_scenario_keeps_the_dialect_and_is_warned_of_what_it_leaves_unused(tmp_path):
    folder = write(tmp_path, GAS)
    (folder / "old.csv").write_text(f"{HEADER}\nGas,North,ST,Gas,1,2100,100,99\n")
    (folder / "scenarios.csv").write_text("paramNames,Old,Older\npGenDataExcel,old.csv,old.csv\n")
    results = epm.solve(epm.read(folder, scenario="Old"))
    assert results.npv == close(HOURS * 100 * 10)
    assert any("In the scenarios Old, Older" in text and "pGenDataExcel" in text for text in results.warnings)


def test_the_scenarios_of_a_flat_study_lie_beside_it(tmp_path):
    folder = flat(tmp_path, coded("Gas", VOM=10))
    (folder / "low.csv").write_text(",1\nGas,0.75\n")
    (folder.parent / "scenarios_specification.csv").write_text("paramNames,Low\npAvailability,data/low.csv\n")
    results = epm.solve(epm.read(folder, scenario="Low"))
    assert results.npv == close(HOURS * (75 * 10 + 25 * VOLL))
    assert not any("low.csv" in warning for warning in results.warnings)


def test_a_study_that_lacks_files_is_refused_with_all_their_names_and_nothing_else(tmp_path):
    folder = write(tmp_path, GAS, pHours=None, pGenDataInput=None, pFuelPrice=None)
    (folder.parents[1] / "resources" / "pTechFuel.csv").unlink()
    (error,) = epm.check(folder)
    assert all(f"{name}.csv" in error.message for name in ("pHours", "pGenDataInput", "pFuelPrice", "pTechFuel"))


def test_a_study_that_lacks_its_config_is_refused_for_that(tmp_path):
    folder = write(tmp_path, GAS)
    (folder / "config.csv").unlink()
    (error,) = epm.check(folder / "tables")
    assert "lacks config.csv" in error.message
    index = flat(tmp_path, coded("Gas")).parent / "scenario_baseline.csv"
    index.unlink()
    index.with_name("config.csv").write_text("paramNames,file\npSettings,pSettings.csv\n")
    (error,) = epm.check(index.parent / "data")
    assert "lacks scenario_baseline.csv" in error.message


def test_an_import_keeps_the_warnings_on_how_a_file_was_read(tmp_path):
    folder = write(tmp_path, GAS, zcmap=["c,z", "North,Alba"])
    assert any(note.startswith("warning tables/zcmap.csv The first column") for note in notes(folder))


@pytest.mark.parametrize("command", ["check", "solve", "import"])
@pytest.mark.parametrize(
    "options, words",
    [([], "(--dialect base). It has no sign"), (["--dialect", "main-line"], "(--dialect main-line). That dialect was")],
)
def test_the_dialect_is_printed(tmp_path, command, options, words):
    output = [] if command == "check" else ["-o", str(tmp_path / "out.xlsx")]
    done = CliRunner().invoke(app, [command, str(write(tmp_path, GAS)), *output, *options])
    assert (done.exit_code, done.output.count(words)) == (0, 1)


def test_the_dialect_of_a_refused_study_is_printed_and_an_unknown_one_is_refused(tmp_path):
    folder = str(write(tmp_path, plant("Gas", VOM="ten")))
    for options, words in ([], "(--dialect base)"), (["--dialect", "tidal"], "Choose one of: flat"):
        done = CliRunner().invoke(app, ["check", folder, *options])
        assert (done.exit_code, words in done.output) == (2, True)


def test_a_check_groups_the_plants_of_a_study_by_cause(tmp_path):
    folder = write(tmp_path, GAS, candidate("Late", StYr=2090), candidate("Later", StYr=2095))
    shown = CliRunner().invoke(app, ["check", str(folder)]).output
    assert shown.count("can never be built") == 1 and "Likewise (1): Later (" in shown


def test_a_check_speaks_of_the_workbook_only_as_what_an_import_would_write(tmp_path):
    folder = write(tmp_path, GAS, candidate("Late", StYr=2090))
    short, whole = (CliRunner().invoke(app, ["check", str(folder), more]).output for more in ("--notes", "--all-notes"))
    folded = [text for text in whole.splitlines() if text not in short.splitlines()]
    assert "note: Plants!" not in short and any(text.startswith("note: Plants!") for text in folded)
    assert f"--all-notes lists more notes ({len(folded)})" in short
    assert "or mark it excluded. To do this, convert the study to a workbook, in the app or with epm import." in short
    imported = (
        CliRunner().invoke(app, ["check", str(epm.import_study(folder, tmp_path / "case.xlsx")), "--notes"]).output
    )
    assert "or mark it excluded." in imported and "note: Plants!" in imported


def test_an_absent_file_matters_only_when_it_is_needed(tmp_path):
    assert solve(tmp_path, GAS, pCarbonPrice=None).npv == close(HOURS * 100 * 10)
    with pytest.raises(epm.InputError, match="pCarbonPrice"):
        epm.read(write(tmp_path, GAS, pCarbonPrice=None, settings={"fEnableCarbonPrice": 1}))


def test_resources_kept_elsewhere_must_be_named(tmp_path):
    folder = write(tmp_path, plant("Gas"), pGenDataInputGeneric=["tech,fuel,VOM", "ST,Gas,7"])
    moved = (folder.parents[1] / "resources").rename(tmp_path / "elsewhere")
    with pytest.raises(epm.InputError, match="resources"):
        epm.read(folder)
    assert solve_folder(folder, resources=moved).npv == close(HOURS * 100 * 7)


def test_a_table_in_the_config_wins_over_the_resources(tmp_path):
    folder = write(tmp_path, plant("Gas"), pGenDataInputGeneric=["tech,fuel,VOM", "ST,Gas,7"])
    (folder / "own.csv").write_text("tech,fuel,VOM\nST,Gas,9\n")
    with (folder / "config.csv").open("a") as config:
        config.write(",pGenDataInputGeneric,own.csv\n")
    assert solve_folder(folder).npv == close(HOURS * 100 * 9)


def test_the_first_row_is_a_header_even_if_it_looks_like_data(tmp_path):
    results = solve(tmp_path, GAS, years=(2030, 2031), y=["2030", "2031"])
    assert list(results["Years"]["Year"]) == [2031]


def test_a_blank_setting_is_zero(tmp_path):
    results = solve(tmp_path, plant("Gas", VOM=10, FOMperMW=3), settings={"VoLL": None})
    assert results.npv == close(100 * 3)  # shedding all the load is free


def test_zones_left_out_of_the_map_are_dropped(tmp_path):
    results = solve(
        tmp_path,
        GAS,
        plant("Free", "South", Capacity=500, FOMperMW=1000),
        demand={"North": [100], "South": [70]},
        pTransferLimit=["from,to,q,2030", "South,North,Q1,500"],
    )
    assert results.npv == close(HOURS * 100 * 10)


def test_an_unknown_column_is_ignored_and_noted(tmp_path):
    folder = write(tmp_path, GAS, plant("Dear", VOM=50, MinLimitShare=0.5), settings={"fApplyMinGenShareAllHours": 1})
    assert solve_folder(folder).npv == close(HOURS * 100 * 10)
    assert any("MinLimitShare" in note for note in notes(folder))


def test_unknown_columns_are_named_in_any_table_and_known_ones_are_not(tmp_path):
    tables = {
        "pGenDataInputDefault": ["z,tech,f,VOM,Colour", "North,ST,Gas,4,7"],
        "pStorageDataInputDefault": ["z,tech,f,Efficiency,Colour", "North,Storage,Battery,0.9,7"],
        "pNewTransmission": ["from,to,MaximumNumOfLines,CapacityPerLine,Status,Colour", "North,South,1,10,3,7"],
        "pTransferLimit": ["from,to,q,2030,Colour", "North,South,Q1,10,red"],
    }
    store = plant("Battery", tech="Storage", CapacityMWh=100)
    folder = write(tmp_path, GAS, store, zones=ONE_COUNTRY, settings={"fAllowTransferExpansion": 1}, **tables)
    (warning,) = (note for note in notes(folder) if note.startswith("warning Unused data"))
    assert set(re.findall(r"Colour[^(]*\(in (\w+)\)", warning)) == set(tables)


def test_the_storage_row_wins_over_a_generator_row(tmp_path):
    results = solve(
        tmp_path,
        GAS,
        plant("Battery", tech="Storage", Capacity=70, FOMperMW=900),
        pStorageDataInput=[plant("battery", tech="Storage", Capacity=20, CapacityMWh=20, Efficiency=0.9, FOMperMW=5)],
    )
    assert results.npv == close(HOURS * 100 * 10 + 20 * 5)


def test_a_flag_of_one_fuel_holds_for_its_whole_technology(tmp_path):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV"),
        pTechFuel=["tech,fuel,HourlyVariation,RETechnology", "PV,Solar,0,0", "PV,Other,1,0"],
        pVREProfile=["z,tech,q,d,t1", "North,PV,Q1,d1,0.3"],
    )
    assert mean_output(results, "Sun") == close([100 * 0.3])


def test_tables_and_switches_that_are_not_modelled_are_named_if_they_hold_data(tmp_path):
    folder = write(
        tmp_path,
        GAS,
        settings={"fEnableTidalRights": 1, "fEnableMoonlight": 0},
        pTidalRights=["z,2030", "North,5"],
        pMoonlight=["z,2030"],
    )
    warnings = " ".join(solve_folder(folder).warnings)
    assert "pTidalRights" in warnings
    assert "fEnableTidalRights" in warnings
    assert "Moonlight" not in warnings


def test_a_number_that_cannot_be_read_is_refused_with_its_place(tmp_path):
    errors = [found for found in epm.check(write(tmp_path, plant("Gas", VOM="ten"))) if found.level == "error"]
    assert [(error.sheet, error.cell) for error in errors] == [("tables/pGenDataInput.csv", "H2")]


def test_an_unknown_model_type_is_refused(tmp_path):
    with pytest.raises(epm.InputError, match="NLP"):
        epm.read(write(tmp_path, GAS, modeltype="NLP"))


@pytest.mark.parametrize("corrected", [False, True])
def test_a_fault_is_listed_in_the_import_notes(tmp_path, corrected):
    folder = write(tmp_path, plant("Veteran", RetrYr=2030))
    assert any("RetrYr" in note and "Veteran" in note for note in notes(folder, corrected=corrected))
