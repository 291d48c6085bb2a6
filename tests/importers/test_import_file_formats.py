"""The tables of version 9 give the same study however they are saved, or else a message that names the cause."""

import csv
import re
import shutil

import pytest
from kit import problems
from savers import save_csv

import epm

pytestmark = pytest.mark.slow


@pytest.fixture
def mozambique(studies, tmp_path):
    """Gives a copy of the Mozambique study, and a function that writes all of its tables again."""
    folder = shutil.copytree(studies / "mozambique", tmp_path / "study", copy_function=shutil.copyfile)

    def rewrite(change, only="*", **options):
        for path in folder.rglob(f"{only}.csv"):
            rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
            save_csv({path.stem: change(rows)}, path.parent, **options)
        return folder

    return rewrite


def test_the_tables_of_version_9_after_a_spreadsheet(studies, mozambique):
    def saved(rows):
        rows = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
        width = max(map(len, rows))
        noted = [
            ["", *row, *[""] * (width - len(row)), "seen" if at else "Remarks"]
            for at, row in enumerate(rows)
            if any(row)
        ]
        return [["Data for the master plan"], [], *noted, [""] * 4]

    folder = mozambique(saved, separator=";", encoding="utf-16")
    assert epm.read(folder).fingerprint == epm.read(studies / "mozambique").fingerprint


def titled_by(*cells):
    return lambda rows: [cells, *rows]


def with_notes_at(column, name):
    return lambda rows: [[*row[:column], "ok" if at else name, *row[column:]] for at, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("tables", "change"),
    [
        ("*", titled_by("Updated:", "01.05.2024")),
        ("*", titled_by("# Version", "2")),
        ("*", titled_by("Country:", "Mozambique")),
        ("pFuelPrice", titled_by("Country", "Mozambique")),
        ("zcmap", with_notes_at(1, "Notes")),
        ("pSettings", with_notes_at(2, "Source")),
        ("*", lambda rows: [*rows, ["Source: the utility"]]),
        ("pHours", lambda rows: [*rows, ["Total", "", *["365"] * 24]]),
    ],
)
def test_titles_notes_and_sums_in_version_9(studies, mozambique, tables, change):
    assert epm.read(mozambique(change, tables)).fingerprint == epm.read(studies / "mozambique").fingerprint


def test_a_plant_of_version_9_may_be_called_total(mozambique):
    folder = mozambique(lambda rows: [*rows, ["Total", *rows[1][1:]]], "pGenDataInput")
    assert "Total" in [unit.name for unit in epm.read(folder).units]


def test_a_title_that_is_taken_for_the_header_in_version_9_draws_a_warning(mozambique):
    folder = mozambique(lambda rows: [["Draft"]] * 15 + rows, "pFuelPrice")
    assert any("names few of the columns" in text for text in problems(folder, "warning"))


@pytest.mark.parametrize("table", ["pAvailabilityCustom", "pFuelPrice", "pGenDataInput"])
def test_keys_of_version_9_that_are_out_of_place_are_refused(mozambique, table):
    (error,) = problems(mozambique(lambda rows: [row[::-1] for row in rows], only=table))
    assert "Put its columns back" in error


def test_mistakes_in_the_tables_of_version_9_draw_a_warning(studies, mozambique):
    def spaced(rows):
        return [[name.replace("HeatRate", "Heat rate") for name in rows[0]], *rows[1:]]

    assert epm.read(mozambique(spaced, "pGenDataInput")).fingerprint == epm.read(studies / "mozambique").fingerprint
    mozambique(lambda rows: [[name.replace("Capex", "Cappex") for name in rows[0]], *rows[1:]], "pGenDataInput")
    mozambique(lambda rows: [*rows[:2], [rows[2][0], "Mozambiqe_Central", *rows[2][2:]], *rows[3:]], "pGenDataInput")
    mozambique(
        lambda rows: [rows[0], [cell.replace("Water", "Watter") for cell in rows[1]], *rows[2:]], "pGenDataInput"
    )
    reported = " ".join(
        problems(mozambique(lambda rows: [[b, a, *rest] for a, b, *rest in rows], "pFuelPrice"), "warning")
    )
    assert (
        "'Cappex' for 'Capex'" in reported
        and "'Mozambiqe_Central' for" in reported
        and "'Watter' for 'Water'" in reported
        and "in the right order" in reported
    )


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("zcmap", ["# zone", "country"]),
        ("zcmap", ["Zones and countries", ""]),
        ("zcmap", ["country", "zone"]),
        ("pFuelPrice", ["c", "Source"]),
    ],
)
def test_the_headers_of_keys_mean_nothing_in_version_9(studies, mozambique, table, header):
    folder = mozambique(lambda rows: [header + rows[0][2:], *rows[1:]], table)
    assert epm.read(folder).fingerprint == epm.read(studies / "mozambique").fingerprint
