import gc
import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("kit", "v9")
gc.set_threshold(200_000, 20, 20)  # as the command does

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def studies():
    """The World Bank's studies, which are not part of this project."""
    folder = Path(os.environ.get("EPM_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / "epm"
    if not folder.is_dir():
        missing = pytest.fail if os.environ.get("EPM_REQUIRE_REFERENCE_DATA") else pytest.skip
        missing(f"The reference studies are not in {folder}; set EPM_REFERENCE_DATA.")
    return folder


@pytest.fixture
def island(tmp_path):
    """A copy of the island case, to edit."""
    path = tmp_path / "island.xlsx"
    path.write_bytes((ROOT / "cases" / "island.xlsx").read_bytes())
    return path
