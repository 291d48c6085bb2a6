import gc
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

pytest.register_assert_rewrite("kit", "v9")
gc.set_threshold(200_000, 20, 20)  # as the command does
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts its background jobs deaf to Ctrl-C

ROOT = Path(__file__).resolve().parent.parent
# These tests are skipped on other systems.
NEEDS_LINUX = {
    "test_past_a_limit_the_refusal_fits_in_a_gigabyte": "It caps memory with setrlimit.",
    "test_a_full_disk_leaves_earlier_files_whole": "It caps the size of files with setrlimit.",
    "test_a_stray_cell_in_the_far_corner_of_a_result_workbook": "It caps memory with setrlimit.",
    "test_a_kill_in_mid_write_leaves_the_earlier_file_whole": "It ends a process with SIGKILL.",
    "test_ctrl_c_keeps_the_plan": "It sends SIGINT to a process group.",
    "test_the_feature_in_the_docs_works_with_no_change_to_the_core": "The Windows folder ignores its PYTHONPATH.",
    "test_export_to_postgresql": "Its server listens on a Unix socket.",
}


def pytest_collection_modifyitems(items):
    for item in items if sys.platform != "linux" else ():
        if reason := NEEDS_LINUX.get(item.originalname):
            item.add_marker(pytest.mark.skip(reason=f"{item.originalname} needs Linux. {reason}"))


def missing(what):
    """Skips a test whose program or data is not there, or fails it if EPM_REQUIRE_REFERENCE_DATA is set."""
    (pytest.fail if os.environ.get("EPM_REQUIRE_REFERENCE_DATA") else pytest.skip)(what)


def reference_data(name):
    """Returns a folder of other people's data, which is not part of this project."""
    folder = Path(os.environ.get("EPM_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / name
    if not folder.is_dir():
        missing(f"The reference data are not in {folder}. CONTRIBUTING.md says how to set EPM_REFERENCE_DATA.")
    return folder


@pytest.fixture(scope="session")
def studies():
    """Gives the folder of the World Bank's studies."""
    return reference_data("epm")


@pytest.fixture
def island(tmp_path):
    """Gives a copy of the island case, to edit."""
    path = tmp_path / "island.xlsx"
    path.write_bytes((ROOT / "cases" / "island.xlsx").read_bytes())
    return path


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)
    if not program:
        missing("Chromium is not installed.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking", "--disable-gpu"]
        )
