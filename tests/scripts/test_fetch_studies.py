"""The script that lays out the World Bank's studies works on a local git repository."""

import runpy
import shutil
import subprocess
import sys

import openpyxl
import pytest
from conftest import ROOT, missing
from savers import save_binary

SCRIPT = ROOT / "scripts" / "fetch_studies.py"
STUDIES, TEMPLATE = map(runpy.run_path(str(SCRIPT)).get, ("STUDIES", "TEMPLATE"))
CONFIG = b"metadata,paramNames,file\r\nYears,y,y.csv\r\nHours,pHours,pHours.csv\r\n"


def git(folder, *arguments):
    settings = ("user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false", "core.autocrlf=false")
    options = [word for setting in settings for word in ("-c", setting)]
    subprocess.run(["git", *options, *arguments], cwd=folder, check=True, capture_output=True)


def commit(folder, source):
    """Commits all files. A tag with the name of the real commit takes the place of its id."""
    git(folder, "add", "--all")
    git(folder, "commit", "--message", source.path)
    git(folder, "update-ref", f"refs/tags/{source.commit}", "HEAD")


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """Makes a repository with a commit for the template and for each study."""
    if not shutil.which("git"):
        missing("git is not installed.")
    folder = tmp_path_factory.mktemp("origin")
    git(folder, "init")
    git(folder, "config", "uploadpack.allowFilter", "true")
    save_binary({"Settings1": [[], [None, "WACC", 0.1]]}, folder / TEMPLATE.path)
    commit(folder, TEMPLATE)
    for source in STUDIES.values():
        files = {
            f"epm/{path}/years.csv": source.commit.encode() for path in (source.path, "resources", "input/data_other")
        }
        files |= {f"epm/{path}": CONFIG for path in (f"{source.path}/config.csv", *source.needs) if ".csv" in path}
        files[f"archive/old/{source.path}/years.csv"] = b"a copy that is further from the top"
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
        commit(folder, source)
    return folder


def fetch(folder, origin):
    command = [sys.executable, SCRIPT, folder, "--url", origin.as_uri(), "--template-url", origin.as_uri()]
    return subprocess.run(command, capture_output=True, text=True)


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_each_study_is_laid_out_as_it_is_at_its_commit(origin, tmp_path):
    done = fetch(tmp_path, origin)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "epm"
    assert {path.name for path in folder.iterdir()} == {*STUDIES, "WB_EPM_8_5.xlsb", "workbook_v8_5.xlsx"}
    for name, source in STUDIES.items():
        assert (folder / name / source.path / "years.csv").read_text() == source.commit
    assert files_in(folder / "east-africa") == {
        "resources/years.csv": b"9f388c4e",
        "input/data_eapp/years.csv": b"9f388c4e",
        "input/data_eapp/config.csv": CONFIG,
        "input/data_eapp/config_2026.csv": CONFIG.replace(b"y.csv", b"y_2026.csv"),
        "input/data_eapp/config_2026_2040.csv": CONFIG.replace(b"y.csv", b"y_2026_2040.csv"),
        "input/data_eapp/y_2026.csv": b"y\n2026\n",
        "input/data_eapp/y_2026_2040.csv": b"y\n2026\n2028\n2030\n2032\n2034\n2036\n2038\n2040\n",
    }
    assert set(files_in(folder / "gambia")) == {
        "input/config.csv",
        "input/data_gambia/config.csv",
        "input/data_gambia/years.csv",
    }
    assert (folder / TEMPLATE.path).read_bytes() == (origin / TEMPLATE.path).read_bytes()
    sheet = openpyxl.load_workbook(folder / "workbook_v8_5.xlsx")["Settings1"]
    assert [cell.value for cell in sheet[2]] == [None, "WACC", 0.1]


@pytest.mark.slow
def test_what_is_missing_is_named_and_a_second_run_fetches_only_that(origin, tmp_path):
    incomplete = tmp_path / "incomplete"
    git(tmp_path, "clone", "--bare", str(origin), str(incomplete))
    git(incomplete, "update-ref", "-d", f"refs/tags/{STUDIES['libya'].commit}")
    git(incomplete, "update-ref", f"refs/tags/{STUDIES['bosnia'].commit}", TEMPLATE.commit)
    done = fetch(tmp_path, incomplete)
    no_commit, no_folder = done.stderr.splitlines()
    assert done.returncode == 1
    assert no_commit.startswith("libya could not be fetched.") and "eb45e89e" in no_commit
    assert no_folder == "bosnia could not be fetched. The commit 2c233e8a has no input/data_westbalkans."
    again = fetch(tmp_path, origin)
    assert again.returncode == 0
    assert [line for line in again.stdout.splitlines() if "already" not in line] == [
        "libya is ready.",
        "bosnia is ready.",
    ]


@pytest.mark.slow
def test_a_url_that_is_no_repository_is_reported(origin, tmp_path):
    done = fetch(tmp_path, origin / "nothing")
    assert done.returncode == 1
    assert done.stderr.startswith("mozambique could not be fetched. The command git clone failed:")
    assert list((tmp_path / "epm").iterdir()) == []


def test_the_commits_and_folders_are_those_in_the_docs():
    rows = (ROOT / "docs" / "validation.md").read_text("utf-8").splitlines()
    for source in (*STUDIES.values(), TEMPLATE):
        assert any(source.commit in row and source.path in row for row in rows), source
