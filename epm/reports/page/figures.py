"""What the page carries, as plain lists and dicts: the report's content, and the figures that a reader explores."""

import math
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from epm.language import number_marks, tr, tr_name
from epm.reports.content import report_of
from epm.reports.content.charts import FLOWS
from epm.reports.content.parts import Table
from epm.reports.page.map import map_figures
from epm.reports.style import colours
from epm.results import Results
from epm.results.headlines import column_of
from epm.results.wording import shown_date
from epm.studies.findings import Findings
from epm.studies.runs import Runs

_STEP = ["Year", "Season", "Day", "Step"]
_OTHER_SOURCES = ("Imports", "External imports", "Load lowered", "Unserved")
_OTHER_USES = ("Charging", "Exports", "External exports", "Converters", "Load raised", "Surplus", "Grid losses")


def figures_of(runs: Runs | None, findings: Sequence[Findings]) -> dict[str, Any]:
    report = report_of(runs, findings)
    shown = {plan.name: runs[plan.name] for plan in report.plans} if runs else {}
    tables = (results[table] for results in shown.values() for table in ("Capacity", "Schedule"))
    technologies = {name for table in tables for name in table.get("Technology", ())}
    return {
        "title": report.title,
        "report": _as_data(report),
        "colours": list(colours(map(str, technologies)).items()),
        "flowColours": [[tr_name(name), colour] for name, colour in FLOWS.items()],
        "words": _words(),
        "marks": number_marks(),
        "plans": [[name, _plan(results)] for name, results in shown.items()],
    }


def _words() -> dict[str, str]:
    """Returns the words of the page's script, which has none of its own."""
    return {
        "demand": tr_name("Demand"),
        "price": tr_name("Price"),
        "zone": tr_name("Zone"),
        "year": tr_name("Year"),
        "day": tr_name("Day"),
        "scenario": tr_name("Scenario"),
        "balance": tr("Supply, demand and other uses"),
        "marginalCost": tr("Marginal cost"),
    }


def _as_data(content: Any) -> Any:
    """Turns the parts of a report into dicts, each with the name of its class as its `part`."""
    if is_dataclass(content):
        own = {field.name: _as_data(getattr(content, field.name)) for field in fields(content)}
        return (
            own
            | {"part": type(content).__name__}
            | ({"pieces": content.pieces()} if isinstance(content, Table) else {})
        )
    return list(map(_as_data, content)) if isinstance(content, list | tuple) else content


def _plan(results: Results) -> dict[str, Any]:
    years = [int(year) for year in results["Years"]["Year"]]
    return {
        "years": years,
        "price": f"{results.currency}/MWh",
        "map": _as_data(map_figures(results)),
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
            series[side] = [[tr_name(name), _rounded(rows[name])] for name in used]
        zones.append([zone, {**series, "demand": _rounded(rows["Demand"]), "price": _rounded(rows["Price"], 2)}])
    first_year = steps[steps.get_level_values(0) == steps[0][0]]
    return {
        "steps": [[shown_date(season), shown_date(day), step] for _, season, day, step in first_year],
        "zones": zones,
    }


def _steps_of(table: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(table[_STEP].astype({"Year": int}).astype(str))


def _rounded(values: pd.Series, decimals: int | None = None) -> list[float]:
    """Rounds to about a ten-thousandth of the largest value, which keeps the page small."""
    array = np.nan_to_num(values.to_numpy(dtype=float))
    decimals = 3 - math.floor(math.log10(abs(array).max() or 1)) if decimals is None else decimals
    return (array.round(decimals) + 0.0).tolist() if decimals > 0 else array.round().astype(int).tolist()
