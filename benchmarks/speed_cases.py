"""The studies that speed.py measures. Each is made when it is first needed."""

import tempfile
from pathlib import Path

import grimsel_study
import medea_study
import numpy as np
import pandas as pd
import rts_study
from measure import Failed
from speed_runs import ROOT, Bench, Study
from studies import DATA, STUDIES, with_published_import_limits, write_folder

import epm

Sheets = dict[str, pd.DataFrame]
STORE_HOURS = 4
AS_RUN = "southern-africa-as-run"
CORPUS = (*(name for name in STUDIES if name != AS_RUN), "rts-gmlc")
# Southern Africa's published plan breaks the limits in its own files, so only the study as it was run can match it.
REFERENCES = {name: npv for name, (_, npv) in STUDIES.items() if npv and name != "southern-africa"}
EXAMPLES = {path.stem: Study(path.stem, path) for path in sorted((ROOT / "cases").glob("*.xlsx"))}
_INPUT_REFUSED = 2  # the exit code
_PYPSA_YEARS = (2028, 2034, 2040)
_MEDEA_CO2_PRICE, _MEDEA_WIND_CAP, _MEDEA_NPV = 50, 20, 28_055.04987


class NotImported(Exception):
    """The release refuses the study, which is therefore not in the corpus."""


def of_corpus(bench: Bench, name: str) -> Study:
    """Returns the workbook that the release makes of a study. One with integers is solved as its LP."""

    def make(path: Path) -> None:
        if name == "rts-gmlc":
            hours = write_folder(rts_study.tables(), path.with_suffix(""))
            bench.release_command("days", hours, "--days", 12, "-o", path)
            return
        # The release refuses the error cells of the template itself, and imports the copy of its values.
        source = DATA / ("workbook_v8_5.xlsx" if name == "template" else STUDIES[name][0])
        if not source.exists():
            raise Failed(f"{source} is missing. Set EPM_REFERENCE_DATA.")
        try:
            bench.release_command("import", source.resolve(), "-o", path)
        except Failed as error:
            if error.exit_code != _INPUT_REFUSED:
                raise
            raise NotImported from None

    path = bench.case(f"{name}.xlsx", make)
    variant = pd.read_excel(path, "Settings", engine="calamine", index_col="Setting").loc["Variant", "Value"]
    return Study(name, path, ("--variant", "lp") if variant.startswith("mip") else (), REFERENCES.get(name))


def southern_africa_as_run(bench: Bench) -> Study:
    def make(path: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            epm.import_study(with_published_import_limits(DATA / STUDIES[AS_RUN][0], Path(folder)), path)

    return Study(AS_RUN, bench.case(f"{AS_RUN}.xlsx", make), reference=REFERENCES[AS_RUN])


def national() -> list[Study]:
    """Returns the national plan in whole units, and each of its scenarios."""
    path = (DATA.parent / "national" / "whole_units.xlsx").resolve()
    scenarios = pd.read_excel(path, "Scenarios", engine="calamine")["Scenario"].dropna().unique()
    return [
        Study("national:Base", path),
        *(Study(f"national:{name}", path, ("--scenario", name)) for name in scenarios),
    ]


def medea(bench: Bench) -> Study:
    def make(path: Path) -> None:
        write_folder(medea_study.study(DATA.parent / "medea", _MEDEA_CO2_PRICE, _MEDEA_WIND_CAP), path)

    return Study("medea", bench.case("medea", make), reference=_MEDEA_NPV)


def grimsel(bench: Bench) -> Study:
    def make(path: Path) -> None:
        write_folder(grimsel_study.study(DATA.parent / "grimsel"), path)

    return Study("grimsel", bench.case("grimsel", make))


def for_pypsa(bench: Bench) -> Path:
    """Returns East Africa in three model years, cut to what PyPSA can state, as a folder of CSV files."""

    def make(folder: Path) -> None:
        sheets = pd.read_excel(of_corpus(bench, "east-africa").path, sheet_name=None, engine="calamine")
        unread = ("Guide", "Import notes", "Scenarios", "#")
        sheets = {name: table for name, table in sheets.items() if len(table) and not name.startswith(unread)}
        _cut_for_pypsa(sheets)
        write_folder({name: table.dropna(axis=1, how="all") for name, table in sheets.items()}, folder)

    of_corpus(bench, "east-africa")  # one case is made at a time
    return bench.case("east-africa-for-pypsa", make)


def _cut_for_pypsa(sheets: Sheets) -> None:
    """No reserves. Availability derates every hour. Stores are candidates of four hours that end each day empty."""
    sheets["Years"] = pd.DataFrame({"Year": _PYPSA_YEARS})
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
