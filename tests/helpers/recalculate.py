"""Has LibreOffice work out the formulas of a workbook."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pytest


def recalculate(path, changes=None):
    """Returns an openpyxl workbook of the values that LibreOffice gives. `changes` is like {"Sheet!B2": 0.05}."""
    return recalculate_each(path, [changes or {}])[0]


def recalculate_each(path, changes):
    """Does the same for each of a list of changes. LibreOffice is slow to start, and starts only once."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("EPM_REQUIRE_REFERENCE_DATA") else pytest.skip)("LibreOffice is not installed.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copies = [folder / f"{number}.xlsx" for number in range(len(changes))]
        for copy, cells in zip(copies, changes, strict=True):
            book = openpyxl.load_workbook(path)
            for place, value in cells.items():
                sheet, _, cell = place.rpartition("!")
                book[sheet][cell] = value
            book.save(copy)  # openpyxl drops the cached values, so every formula has to be worked out
        options = f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"
        subprocess.run(["soffice", *options, "--outdir", folder / "out", *copies], check=True, capture_output=True)
        return [openpyxl.load_workbook(folder / "out" / copy.name, data_only=True) for copy in copies]
