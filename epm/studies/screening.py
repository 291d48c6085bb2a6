"""The screening curves of a case as findings of their own, before any solve."""

import math
from itertools import pairwise
from typing import Any

import pandas as pd

from epm.case import Case
from epm.inputs.base.report import listed
from epm.language import tr, tr_name, tr_noop
from epm.results.headlines import Headline
from epm.results.screening import (
    CROSSINGS,
    CURVE,
    CURVES,
    HOLDS,
    POINT,
    STATED,
    curves_cross,
    screening_period,
    screening_tables,
)
from epm.studies.findings import Findings

_READING = (
    tr_noop(
        "A curve is a candidate's annuity and fixed costs, plus its cost at full load for the hours that it runs, at "
        "the prices of the screening year. A plant whose output is set by weather or water is a point."
    ),
    tr_noop(
        "The curves leave out starts, part load, fuel tiers, take-or-pay, caps, the network and the value of firm "
        "capacity. The plan counts all of these, so it may build a candidate that is not on the least-cost envelope."
    ),
)
_SHOWN = "Candidates"


def screen(case: Case) -> Findings:
    tables, year = dict(screening_tables(case)), screening_period(case).year
    curves, stated = tables[CURVES], tables[STATED]
    headlines = [Headline(tr_noop("Screening year"), str(year))]
    for name, shape, remark in (
        (tr_noop("Curves"), CURVE, tr("dispatchable candidates")),
        (tr_noop("Points"), POINT, tr("candidates whose output is set by weather or water")),
        (tr_noop("Left out"), "", tr("the sheet {sheet} says why", sheet=tr_name(CURVES))),
    ):
        headlines += [Headline(name, str(count), "", remark)] if (count := (curves["Shape"] == shape).sum()) else []
    warnings = [] if len(curves) else [tr("The case has no candidate plants, so there is nothing to screen.")]
    for reason, names in curves[curves["Shape"] == ""].groupby("Note", sort=False)["Name"]:
        warnings.append(
            tr("These have no curve for {year} ({reason}): {names}.", year=year, reason=reason, names=listed(names))
        )
    tables[_SHOWN] = _side_by_side(case, stated)
    figures: dict[str, Any] = {"year": year, "currency": case.settings.currency}
    figures |= {
        key: _records(tables[name]) for key, name in (("curves", CURVES), ("envelope", CROSSINGS), ("lcoe", STATED))
    }
    figures["crossings"] = [
        {"capacity_factor": row["to"], "below": row["name"], "above": following["name"], "cost": row["cost_at_end"]}
        for row, following in pairwise(_records(tables[CROSSINGS]))
        if curves_cross(row["to"], row["cost_at_end"], following["from"], following["cost_at_start"])
    ]
    notes = HOLDS | {_SHOWN: tr_noop("The same LCOEs side by side, the cheapest at its highest capacity factor first.")}
    printed = (CROSSINGS, _SHOWN)
    return Findings.of(case, tr("screening"), tables, warnings, notes, headlines, _READING, printed, figures=figures)


def _side_by_side(case: Case, stated: pd.DataFrame) -> pd.DataFrame:
    factor, cost = "Capacity factor [share]", "LCOE [$/MWh]"
    highest = stated.drop_duplicates("Name", keep="last").sort_values(cost, kind="stable", ignore_index=True)
    table = highest[["Name", "Start year"]].copy()
    for each in case.settings.stated_capacity_factors:
        costs = stated[stated[factor] == round(each, 9)].set_index("Name")[cost]
        table[f"LCOE at {100 * each:g} % [$/MWh]"] = costs.reindex(table["Name"]).to_numpy()
    return table.assign(**{"Highest capacity factor [share]": highest[factor], "LCOE there [$/MWh]": highest[cost]})


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Turns rows into JSON objects: `Fixed O&M [$/MWh]` becomes the key fixed_om, and a blank becomes null."""
    keys = [header.partition(" [")[0].lower().replace("&", "").replace(" ", "_") for header in table.columns]
    rows = (
        [None if isinstance(v, float) and math.isnan(v) else v for v in row] for row in table.to_dict("split")["data"]
    )
    return [dict(zip(keys, row, strict=True)) for row in rows]
