"""Helpers that write a case as CSV files, and change cells of a saved workbook."""

import csv

import openpyxl


def write_csv(path, rows, **dialect):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), **dialect)
        writer.writeheader()
        writer.writerows(rows)


def as_folder(tables, folder):
    folder.mkdir()
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    return folder


def edit(path, sheet, change):
    book = openpyxl.load_workbook(path)
    change(book[sheet])
    book.save(path)


def set_cells(path, sheet, row, **cells):
    def change(page):
        headers = {str(header.value).split(" [")[0].lower().replace(" ", "_"): header.column for header in page[1]}
        for name, value in cells.items():
            page.cell(row, headers[name]).value = value

    edit(path, sheet, change)
