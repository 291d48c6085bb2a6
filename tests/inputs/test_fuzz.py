"""Seeded nonsense in cells, layouts and bytes gives problems, and never a traceback.

EPM_FUZZ_ROUNDS multiplies the number of tries.
"""

import copy
import csv
import datetime as dt
import os
import random
import shutil
from contextlib import suppress
from functools import partial

import openpyxl
import pytest
from kit import candidate, case, plant
from savers import SAVERS, island_sheets, rezipped, save, save_csv
from year_cases import SPLIT, hours, with_demand

import epm
from epm.examples import EXAMPLES

ROUNDS = int(os.environ.get("EPM_FUZZ_ROUNDS", "1"))
NONSENSE = [
    *(None, "", " ", 0, 1, -1, 2, 0.5, 1e-12, 1e18, -1e18, 1e300, 2030, 2030.5, 1800, 9999, True, "nan", "inf", "-"),
    *("1,234", "5%", "%", "1e", "$", "#", "#REF!", "=A1", "[", "[]", "()", "x [MW]", "none", "firm", "yes", "Total"),
    *("Year", "Zone", "Value", "All years", "Time", "power", "candidate", "committed", "excluded", "year", "swap"),
    *(
        "2030-02-30",
        "01/02/2030 25:00",
        "12:00",
        "2030-01-01T00:00+99",
        "²",
        "٣",
        "\u200b",
        "a\nb",
        "9" * 400,
        "x" * 999,
    ),
]
DATES = [dt.datetime(2030, 1, 1), dt.datetime(1, 1, 1), dt.date(9999, 12, 31), dt.time(3), dt.timedelta(3), 10**400]


def spoil(sheets, draw, nonsense):
    """Makes one to four random mistakes in the sheets, in place."""
    for _ in range(draw.randint(1, 4)):
        rows = sheets[draw.choice(list(sheets))]
        if not (filled := [row for row in rows if row]):
            continue
        row = filled[0] if draw.random() < 0.15 else draw.choice(filled)
        at, mistake = draw.randrange(len(row)), draw.random()
        if mistake < 0.55:
            row[at] = draw.choice(nonsense)
        elif mistake < 0.7:
            row[at] = draw.choice(draw.choice(sheets[draw.choice(list(sheets))] or [[]]) or [None])
        elif mistake < 0.78:
            value = draw.choice(nonsense)
            for other in filled[1:]:
                other[at : at + 1] = [value]
        elif mistake < 0.85:
            for other in rows:
                del other[at : at + 1]
        elif mistake < 0.92:
            rows.insert(draw.randrange(len(rows)), list(row))
        else:
            del rows[draw.randrange(len(rows)) : draw.randrange(len(rows) + 1) or None]


def tries(count):
    for seed in range(count * ROUNDS):
        print("seed", seed)
        yield random.Random(seed)


def is_refused(source):
    found = epm.check(source)
    assert all(problem.message and str(problem) for problem in found)
    return any(problem.level == "error" for problem in found)


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_cells_and_layouts(example):
    clean = {}
    for name, records in EXAMPLES[example].tables().items():
        headers = list(dict.fromkeys(key for record in records for key in record))
        rows = [[record.get(key) for key in headers] for record in records]
        clean[name] = [headers, *(rows[:72] if len(rows) > 8000 else rows)]
    refused = []
    for draw in tries(12):
        spoil(sheets := copy.deepcopy(clean), draw, NONSENSE + DATES)
        records = {name: [dict(zip(rows[0], row, strict=False)) for row in rows[1:]] for name, rows in sheets.items()}
        refused.append(is_refused(records))
    assert any(refused)


def test_stamps_in_several_columns():
    refused = []
    for draw in tries(60):
        split = draw.choice(list(SPLIT.values()))
        records = [split(stamp) | {"A": 1} for stamp in hours(48, draw.choice(["2019-12-31", "2024-02-28"]))]
        spoil(sheets := {"": [list(records[0]), *(list(row.values()) for row in records)]}, draw, NONSENSE + DATES)
        refused.append(is_refused(with_demand([dict(zip(sheets[""][0], row, strict=False)) for row in sheets[""][1:]])))
    assert any(refused)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAVERS)
def test_files_and_their_bytes(tmp_path, name):
    clean, refused = island_sheets(), []

    def garbled(data, draw):
        at, size = draw.randrange(len(data) + 1), draw.choice([0, 1, 1, 1, 4, 50])
        return data[:at] + draw.choice([draw.randbytes(size), b"9" * size, b"\xff" * size, b""]) + data[at + size :]

    for draw in tries(15):
        spoil(sheets := copy.deepcopy(clean), draw, [cell for cell in NONSENSE if cell != ""])
        path = SAVERS[name](sheets, tmp_path / name)
        file = draw.choice(sorted(path.iterdir())) if path.is_dir() else path
        if (way := draw.random()) < 0.5 and file.read_bytes().startswith(b"PK"):
            rezipped(file, lambda _, data, draw=draw: garbled(data, draw) if draw.random() < 0.1 else data)
        elif way < 0.75:
            file.write_bytes(garbled(file.read_bytes(), draw))
        refused.append(is_refused(path))
    assert any(refused)


@pytest.mark.slow
def test_the_tables_of_version_9(studies, tmp_path):
    folder = shutil.copytree(studies / "mozambique", tmp_path / "study", copy_function=shutil.copyfile)
    files = [path for path in folder.rglob("*.csv") if path.stat().st_size < 50_000]
    files.sort(key=lambda path: path.parts)  # as text, since Windows orders paths without regard to case
    refused = []
    for draw in tries(15):
        clean = {path: list(csv.reader(path.read_text("utf-8-sig").splitlines())) for path in draw.sample(files, 3)}
        spoil(spoilt := copy.deepcopy(clean), draw, NONSENSE)
        for tables in (spoilt, clean):
            for path, rows in tables.items():
                save_csv({path.stem: rows}, path.parent)
            refused += [is_refused(folder)] if tables is spoilt else []
    assert any(refused)


@pytest.mark.slow
def test_a_result_workbook_that_has_been_worked_in(tmp_path):
    tables = case([50, 90], plant("Gas", 60, 10), candidate("New", 20, 5, annuity=3))
    written = epm.write(epm.solve(tables), tmp_path / "results.xlsx")
    clean = {page.title: list(map(list, page.values)) for page in openpyxl.load_workbook(written)}
    (sheets := copy.deepcopy(clean))["Costs"].append(["Total"])
    with pytest.raises(epm.InputError, match=r"edited.xlsx, Costs!A\d: 'Total' is not a number"):
        epm.compare(save(sheets, tmp_path / "edited.xlsx"))
    for draw in tries(10):
        spoil(sheets := copy.deepcopy(clean), draw, NONSENSE)
        path = save(sheets, tmp_path / "edited.xlsx")
        for use in (partial(epm.solve, tables, plan=path), partial(epm.compare, written, path)):
            with suppress(epm.InputError):
                use()
