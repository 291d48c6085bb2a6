"""What the report shows, as plain lists and dicts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from epm.reports.labels import relabelled
from epm.reports.style import colours
from epm.reports.summary import by_year
from epm.results import Results
from epm.results.gaps import WITHIN_GAPS_MEANS
from epm.results.headlines import column_of, headlines, sums
from epm.studies import waterfall
from epm.studies.differences import caveats, differences, in_detail
from epm.studies.findings import Findings
from epm.studies.runs import Runs
from epm.studies.sweeps import number_of
from epm.version import __version__

_MOST_ROWS = 200
_STEP = ["Year", "Season", "Day", "Step"]
_OTHER_SOURCES = ("Imports", "External imports", "Load lowered", "Unserved")
_OTHER_USES = ("Charging", "Exports", "External exports", "Converters", "Load raised", "Surplus", "Grid losses")


def figures_of(runs: Runs | None, findings: Sequence[Findings]) -> dict[str, Any]:
    shown: dict[str, Any] = {"version": __version__, "findings": list(map(_found, findings))}
    shown |= {"undrawn": waterfall.UNDRAWN, "waterfall": list(waterfall.COLOURS.items())}
    if runs is not None:
        shown |= _of_runs(runs)
    else:
        shown |= {"title": findings[0].name.rpartition(": ")[0] or findings[0].name, "caveats": [], "plans": []}
    charted = (
        name for own in findings for title, _, wide in own.charts if "technology" in title for name in wide.index
    )
    return shown | {"colours": [*shown.get("colours", ()), *colours(map(str, charted)).items()]}


def _found(findings: Findings) -> dict[str, Any]:
    main = [name for name in findings.printed if len(findings[name])]
    others = [name for name, table in findings.tables.items() if len(table) and name not in main]
    return {
        "name": findings.name,
        "headlines": [list(map(_plain, line)) for line in findings.headlines],
        "warnings": findings.warnings,
        "reading": findings.reading,
        "charts": [[title, unit, _wide(wide)] for title, unit, wide in findings.charts],
        "tables": [
            [name, findings.notes[name], name in main, _table(findings[name][:_MOST_ROWS]), len(findings[name])]
            for name in (*main, *others)
        ],
    }


def _of_runs(runs: Runs) -> dict[str, Any]:
    compared = differences(runs)
    shown = in_detail(runs)
    plans = {name: _plan(results) for name, results in shown.items()}
    tables = (results[table] for results in shown.values() for table in ("Capacity", "Schedule"))
    technologies = {name for table in tables for name in table.get("Technology", ())}
    figures: dict[str, Any] = {
        "title": compared.name.removesuffix(", side by side"),
        "caveats": caveats(runs),
        "money": f"{compared.currency} million",
        "price": f"{compared.currency}/MWh",
        "colours": list(colours(map(str, technologies)).items()),
        "plans": list(plans.items()),
    }
    if len(runs.answers) > 1:
        steps = compared["Sweeps"]
        figures["compared"] = {
            "warnings": [warning for warning in compared.warnings if warning not in caveats(runs)],
            "runs": _table(compared["Runs"][compared["Runs"]["Run"].isin(list(shown))]),
            "withinGaps": WITHIN_GAPS_MEANS,
            "shared": _table(compared["Shared years"]) if "Shared years" in compared.tables else None,
            "inputs": _table(compared["Inputs changed"]),
            "charts": [[title, unit, _wide(wide)] for title, unit, wide in compared.charts],
            "steps": _table(steps.assign(Number=steps["Value"].map(number_of))),
            "sensitivities": _table(compared["Sensitivities"]),
        }
    return figures


def _plan(results: Results) -> dict[str, Any]:
    changes = ["Year", "Name", "Kind", "Zone", "Technology", "Built", "Retired", "Unit"]
    return {
        "headlines": [[_plain(cell) for cell in line] for line in headlines(results)],
        "warnings": results.warnings,
        "years": [int(year) for year in results["Years"]["Year"]],
        "capacity": _wide(by_year(results, "Capacity", "Capacity", "Technology")),
        "energy": _wide(by_year(results, "Energy", "Output", "Technology")),
        "costs": _wide(by_year(results, "Costs", "Yearly", "Component")),
        "emissions": _wide(by_year(results, "Emissions", "CO2", "Country", 1e6)),
        "prices": _wide(by_year(results, "Prices", "Mean over hours", "Zone")),
        "schedule": _table(results["Schedule"].reindex(columns=changes)),
        "notBuilt": _table(results["Not built"][:15]),
        "dayErrors": _table(results["Day errors"]),
        "flows": _table(sums(results, "Trade", "Sent", "Year", "From", "To").reset_index(name="Sent")),
        "demand": _wide(by_year(results, "Balance", "Demand", "Zone")),
        "dispatch": _dispatch(results),
    }


def _dispatch(results: Results) -> dict[str, Any]:
    """Gives, for each zone, series that run through every year and step."""
    table = results["Dispatch"].rename(columns=lambda header: header.partition(" [")[0])
    steps, made = _steps_of(table).unique(), pd.DataFrame()
    if len(plants := results["Plant dispatch"]):
        keys = [plants["Zone"].astype(str), plants["Technology"].astype(str), steps.get_indexer(_steps_of(plants))]
        made = column_of(plants, "Output").groupby(keys).sum()
    zones = []
    for zone, rows in table.groupby(table["Zone"].astype(str), sort=False):
        own = pd.DataFrame()
        if len(made) and zone in made:
            own = made[zone].unstack(fill_value=0.0).reindex(columns=range(len(steps)), fill_value=0.0)
        series = {"made": [[name, _rounded(values)] for name, values in own.iterrows()]}
        for side, names in (("sources", _OTHER_SOURCES), ("uses", _OTHER_USES)):
            used = (name for name in names if name in rows and rows[name].abs().max() > 1e-3)
            series[side] = [[name, _rounded(rows[name])] for name in used]
        zones.append([zone, {**series, "demand": _rounded(rows["Demand"]), "price": _rounded(rows["Price"], 2)}])
    first_year = steps[steps.get_level_values(0) == steps[0][0]]
    return {"steps": [list(step[1:]) for step in first_year], "zones": zones}


def _steps_of(table: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(table[_STEP].astype({"Year": int}).astype(str))


def _rounded(values: pd.Series, decimals: int | None = None) -> list[float]:
    """Rounds to about a ten-thousandth of the largest value, which keeps the page small."""
    array = np.nan_to_num(values.to_numpy(dtype=float))
    decimals = 3 - math.floor(math.log10(abs(array).max() or 1)) if decimals is None else decimals
    return (array.round(decimals) + 0.0).tolist() if decimals > 0 else array.round().astype(int).tolist()


def _plain(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell
    return float(f"{cell:.9g}") if pd.notna(cell) and math.isfinite(cell) else None


def _table(table: pd.DataFrame) -> dict[str, Any]:
    table = relabelled(table)
    return {"headers": list(table.columns), "rows": [list(map(_plain, row)) for row in table.to_numpy(dtype=object)]}


def _wide(wide: pd.DataFrame) -> dict[str, Any]:
    wide = wide[wide.abs().sum(axis=1) > 1e-6]
    return {
        "x": list(map(str, wide.columns)),
        "series": [[str(name), list(map(_plain, row))] for name, row in wide.iterrows()],
    }
