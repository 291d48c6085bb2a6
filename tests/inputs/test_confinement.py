"""Within `confined_to`, no file of a case is read from outside the folder."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest
import v9
from maps import box, feature, write_map
from savers import save, save_csv

import epm
from epm.inputs.base.confinement import confined_to
from epm.inputs.files.csv_files import read_csv
from epm.solver.parallel.processes import process_pool

OUTSIDE = "leads outside the working folder"
SHEETS = {
    "Settings": [["Setting", "Value"], ["Discount rate", 0]],
    "Years": [["Year"], [2030]],
    "Zones": [["Zone"], ["A"]],
    "Time": [["Season", "Day", "Step", "Weight", "Length"], ["S", "D", "1", 8760, 1]],
    "Demand by step": [["Season", "Day", "Step", "A"], ["S", "D", "1", 10]],
    "Plants": [["Plant", "Zone", "Status", "Capacity"], ["Gas", "A", "existing", 20]],
}
PROFILE = "Season,Day,Step,Sun\nS,D,1,0.5\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work2").mkdir()
    for home in ("work", "work2"):
        (tmp_path / home / "sun.csv").write_text(PROFILE)
    return tmp_path / "work"


def link(path, target):
    try:
        path.symlink_to(target, target.is_dir())
    except OSError:
        pytest.skip("This account may not make links.")


def workbook(folder, **sheets):
    save(SHEETS | sheets, folder / "case.xlsx")
    return folder / "case.xlsx"


def refused(folder, case):
    """Returns the level and place of each problem with a path that is outside."""
    with confined_to(folder):
        return [(each.level, each.place) for each in epm.check(case) if OUTSIDE in each.message and each.remedy]


def test_a_file_outside_is_refused_at_its_cell_whether_or_not_it_exists(folder):
    names = "../work2/sun.csv", "../work2/none.csv", "../work2/../work/sun.csv", "../none/../work/sun.csv", "sun.csv"
    case = workbook(folder, Files=[["Sheet", "File"], *(["Profiles", name] for name in names)])
    assert refused(folder, case) == [("error", f"Files!B{row}") for row in (2, 3, 4, 5)]


def test_nothing_changes_outside_the_context_or_within_a_wider_folder(folder):
    case = workbook(folder, Files=[["Sheet", "File"], ["Profiles", "../work2/sun.csv"]])
    environment = dict(os.environ)
    with confined_to(folder.parent):
        assert refused(folder, case)
        epm.read(case)
        assert OUTSIDE in epm.check(folder.parent.parent)[0].message
    assert dict(os.environ) == environment
    epm.read(case)


def test_the_case_itself_and_links_are_confined(folder):
    other = workbook(folder.with_name("work2"))
    link(folder / "linked.xlsx", other)
    link(save_csv(SHEETS, folder / "tables") / "Profiles.csv", other.with_name("sun.csv"))
    for case in (other, other.with_name("none.xlsx"), folder / "linked.xlsx"):
        assert refused(folder, case) == [("error", str(case))]
    assert refused(folder, folder / "tables") == [("error", str(folder / "tables" / "Profiles.csv"))]


def test_a_swap_is_refused_and_a_map_is_left_out(folder):
    write_map(folder.parent / "map.geojson", feature(box(0, 0, 1, 1), name="A"))
    swap = [["Scenario", "Change", "Sheet", "Value"], ["Other", "swap", "Profiles", "../work2/sun.csv"]]
    case = workbook(folder, Settings=[*SHEETS["Settings"], ["Map file", "../map.geojson"]], Scenarios=swap)
    assert set(refused(folder, case)) == {("warning", "Settings!B3"), ("error", "Scenarios!D2")}


def test_a_world_bank_study_is_confined(folder):
    study = v9.write(folder, v9.plant("Gas"))
    with confined_to(folder):
        epm.read(study)
    with confined_to(study.parent), pytest.raises(epm.InputError, match="resources folder would lie outside"):
        epm.read(study)

    (study / "scenarios.csv").write_text("paramNames,Other\npDemandData,../../../../work2/sun.csv\n")
    with confined_to(folder):
        epm.read(study)
        with pytest.raises(epm.InputError, match=rf"scenarios\.csv!B2: .*{OUTSIDE}"):
            epm.read(study, scenario="Other")

    config = study / "config.csv"
    rows = len(config.read_text().splitlines())
    config.write_text(f"{config.read_text()},pFuelPrice,{folder.parent / 'none.csv'}\n,zext,../../../../none.csv\n")
    assert refused(folder, study) == [("error", f"config.csv!C{rows + more}") for more in (1, 2)]


def test_it_holds_in_threads_and_in_worker_processes(folder):
    with confined_to(folder), ThreadPoolExecutor(1) as thread, process_pool(1, 10) as process:
        for worker in (thread, process):
            assert worker.submit(read_csv, folder / "sun.csv").result().rows
            with pytest.raises(epm.InputError, match=OUTSIDE):
                worker.submit(read_csv, folder.parent / "work2" / "sun.csv").result()


def test_only_files_within_the_folder_are_reported_as_read_and_from_any_thread(folder):
    read = []
    with confined_to(folder, lambda path, _: read.append(path)), ThreadPoolExecutor(1) as thread:
        thread.submit(read_csv, folder / "sun.csv").result()
        with pytest.raises(epm.InputError, match=OUTSIDE):
            read_csv(folder.parent / "work2" / "sun.csv")
    read_csv(folder / "sun.csv")
    assert read == [folder / "sun.csv"]
