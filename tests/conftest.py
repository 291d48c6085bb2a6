import gc
import os
import signal
import sys
from pathlib import Path

import pytest

pytest.register_assert_rewrite("kit", "v9")
gc.set_threshold(200_000, 20, 20)  # as the command does
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts its background jobs deaf to Ctrl-C

ROOT = Path(__file__).resolve().parent.parent
# Elsewhere, these tests are skipped, and no others but those whose program or data is not installed.
NEEDS_LINUX = {
    "test_past_a_limit_the_refusal_fits_in_a_gigabyte": "It caps memory with setrlimit.",
    "test_a_full_disk_leaves_earlier_files_whole": "It caps the size of files with setrlimit.",
    "test_a_stray_cell_in_the_far_corner_of_a_result_workbook": "It caps memory with setrlimit.",
    "test_a_kill_in_mid_write_leaves_the_earlier_file_whole": "It ends a process with SIGKILL.",
    "test_ctrl_c_keeps_the_plan": "It sends SIGINT to a process group.",
    "test_export_to_postgresql": "Its server listens on a Unix socket.",
}


def pytest_collection_modifyitems(items):
    for item in items if sys.platform != "linux" else ():
        if reason := NEEDS_LINUX.get(item.originalname):
            item.add_marker(pytest.mark.skip(reason=f"{item.originalname} needs Linux. {reason}"))


def missing(what):
    """Skips a test whose program or data is not there; or fails it, where everything must be."""
    (pytest.fail if os.environ.get("EPM_REQUIRE_REFERENCE_DATA") else pytest.skip)(what)


@pytest.fixture(scope="session")
def studies():
    """The World Bank's studies, which are not part of this project."""
    folder = Path(os.environ.get("EPM_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / "epm"
    if not folder.is_dir():
        missing(f"The reference studies are not in {folder}; set EPM_REFERENCE_DATA.")
    return folder


@pytest.fixture
def island(tmp_path):
    """A copy of the island case, to edit."""
    path = tmp_path / "island.xlsx"
    path.write_bytes((ROOT / "cases" / "island.xlsx").read_bytes())
    return path
