"""Read and check East Africa, and a case of ten such regions side by side, as a workbook and as CSV files.

python benchmarks/reading.py      The study is found through EPM_REFERENCE_DATA.
"""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
from measure import measure
from studies import DATA, STUDIES, epm, write_folder

NAMES = {"Zone", "Country", "Plant", "Store", "Line", "From", "To", "Profile", "Demand profile", "Charges from"}
STEP = ["Season", "Day", "Step", "Year"]


def times(sheets: dict[str, pd.DataFrame], count: int) -> dict[str, pd.DataFrame]:
    """Each copy has names of its own, so that it adds as many plants, zones, lines and profiles again."""

    def copy(table: pd.DataFrame, number: int) -> pd.DataFrame:
        names = list(NAMES & set(table))
        own = table.dropna(how="all", subset=names) if number else table
        return own.assign(
            **{name: own[name].map(lambda text: f"{text} {number}", na_action="ignore") for name in names}
        )

    larger = {
        name: pd.concat(copy(table, number) for number in range(count)) if NAMES & set(table) else table
        for name, table in sheets.items()
    }
    profiles = sheets["Profiles"].set_index([key for key in STEP if key in sheets["Profiles"]])
    larger["Profiles"] = pd.concat([profiles.add_suffix(f" {n}") for n in range(count)], axis=1).copy().reset_index()
    return larger


def write_workbook(sheets: dict[str, Any], path: Path) -> Path:
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        epm("import", DATA / STUDIES["east-africa"][0], "-o", folder / "imported.xlsx")
        read = pd.read_excel(folder / "imported.xlsx", None, engine="calamine", keep_default_na=False, na_values=[""])
        left_out = ("Guide", "Import notes", "Scenarios", "#")
        sheets = {
            key: own.dropna(axis=1, how="all") for key, own in read.items() if len(own) and not key.startswith(left_out)
        }
        print("Starting alone:", measure("-m", "epm", "--version"))
        for kind, write, suffix in (("A workbook", write_workbook, ".xlsx"), ("CSV files", write_folder, "")):
            cases = {count: times(sheets, count) for count in (1, 10)}
            one, ten = (measure("-m", "epm", "check", write(own, folder / f"{n}{suffix}")) for n, own in cases.items())
            cells = [sum(int(table.count().sum()) for table in own.values()) for own in cases.values()]
            print(f"{kind}: {cells[0]:,} cells in {one}; {cells[1]:,} in {ten}. {ten.last_words}")
            print(
                f"  {ten.seconds / one.seconds:.1f} times as long, {ten.gigabytes / one.gigabytes:.1f} times the memory"
            )


if __name__ == "__main__":
    main()
