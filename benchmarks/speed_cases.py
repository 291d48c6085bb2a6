"""The studies that speed.py measures, where they are not the World Bank's as they stand."""

import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from studies import DATA, STUDIES

import epm

Sheets = dict[str, pd.DataFrame]
STORE_HOURS = 4
_UNIT_SIZES = {"Nuclear": 1200, "ICE": 50}  # MW; 300 for any other technology


def config(name: str) -> Path:
    return DATA / STUDIES[name][0]


def edited(study: Path, folder: Path, edit: Callable[[Sheets], None] | None = None) -> Path:
    """The study as a folder of CSV files."""
    workbook = epm.import_study(study, folder.with_suffix(".xlsx"))
    sheets = pd.read_excel(workbook, sheet_name=None, engine="calamine")
    sheets = {name: table for name, table in sheets.items() if len(table) and name not in ("Guide", "Import notes")}
    if edit:
        edit(sheets)
    folder.mkdir()
    for name, table in sheets.items():
        table.dropna(axis=1, how="all").to_csv(folder / f"{name}.csv", index=False)
    return folder


def east_africa_copy(folder: Path, years: tuple[int, ...] = (), new_lines: bool = False) -> Path:
    """The config file of a copy, with other years, or with the lines of its scenario FreeExpansion."""
    shutil.copytree(DATA / "east-africa", folder, copy_function=shutil.copyfile)
    data = folder / "input" / "data_eapp"
    if years:
        (data / "y_2026_2040.csv").write_text("\n".join(["y", *map(str, years)]))
    if new_lines:
        shutil.copyfile(data / "trade" / "pNewTransmission_Free_Expansion.csv", data / "trade" / "pNewTransmission.csv")
    return data / "config_2026_2040.csv"


def give_unit_sizes(sheets: Sheets) -> None:
    """To every candidate but sun, wind and run-of-river. No unit is larger than may be built in one model year."""
    plants = sheets["Plants"]
    limits = [
        plants["Technology"].map(_UNIT_SIZES).fillna(300),
        plants["Capacity [MW]"],
        plants["Build limit [MW/year]"],
    ]
    size = pd.concat(limits, axis=1).min(axis=1)
    plants["Unit size [MW]"] = size.where((plants["Status"] == "candidate") & plants["Profile"].isna() & (size > 0))


def cut_for_pypsa(sheets: Sheets) -> None:
    """No reserves. Availability derates every hour. Stores are candidates of four hours that end each day empty."""
    del sheets["Planning reserve"], sheets["Spinning reserve"]
    sheets["Profiles"] = sheets["Profiles"].copy().assign(Flat=np.where(sheets["Profiles"]["Step"].notna(), 1, np.nan))
    sheets["Plants"]["Profile"] = sheets["Plants"]["Profile"].fillna("Flat")
    cells = {"Duration [h]": STORE_HOURS, "First level [share]": 0, "Overload [share]": 0, "Availability [share]": 1}
    stores = sheets["Storage"].query("Status == 'candidate'").assign(**cells, Cycle="day")
    stores = stores.drop(columns=["Energy [MWh]", "Least duration [h]", "Energy status"])
    gone = set(sheets["Storage"]["Store"]) - set(stores["Store"])
    sheets["Storage"] = stores
    for name in ("Availability", "Capex trends"):
        sheets[name] = sheets[name][~sheets[name]["Plant"].isin(gone)]


def ten_times_the_days(sheets: Sheets) -> None:
    """Each day becomes ten, whose demand, sun and wind differ by up to a tenth."""
    draw = np.random.default_rng(0)

    def repeated(table: pd.DataFrame) -> pd.DataFrame:
        days = table[table["Day"].notna()]
        copies = pd.concat([days.assign(Day=days["Day"] + f"-{number}") for number in range(10)])
        return copies.sort_values("Season", kind="stable", ignore_index=True)

    time, profiles = repeated(sheets["Time"]), repeated(sheets["Profiles"])
    time["Weight [h/year]"] /= 10
    shapes = profiles.columns[3:]
    profiles[shapes] *= draw.uniform(0.9, 1, profiles[shapes].shape)
    sheets["Time"], sheets["Profiles"] = time, pd.concat([profiles, sheets["Profiles"].query("Day.isna()")])


def ten_times_the_years(sheets: Sheets) -> None:
    """Every year from the first on. After the study's last year, demand grows by 1 % a year."""
    first, last = sheets["Years"]["Year"].agg(["min", "max"])
    years = range(first, first + 10 * len(sheets["Years"]))
    sheets["Years"], demand = pd.DataFrame({"Year": years}), sheets["Demand"]
    later = demand[demand["Year"] == last].assign(Year=years[-1])
    later[["Peak [MW]", "Energy [GWh]"]] *= 1.01 ** (years[-1] - last)
    sheets["Demand"] = pd.concat([demand, later])
