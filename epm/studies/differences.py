"""Compares runs: what changed in their inputs, and in their costs, builds, energy, emissions and trade."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from epm.case.problems import refusal
from epm.inputs.base.report import listed
from epm.language import labelled, tr, tr_name, tr_noop
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS_MEANS, gap_cell, known_to
from epm.results.headlines import Headline, column_of, over_the_study, sums
from epm.studies.findings import Chart, Findings, translated
from epm.studies.inputs import HEADERS, changed_cells
from epm.studies.runs import Runs
from epm.studies.shared_years import SHARED_NOTES, SharedYears
from epm.studies.sweeps import number_of, sensitivities, sweep_steps

_FIGURES = {  # the result table, its column, the unit, and the labels
    "Costs": ("Costs", "Discounted", "$ million", ("Component",)),
    "Costs by country": ("Costs", "Discounted", "$ million", ("Country", "Component")),
    "Builds": ("Schedule", "Built", "as Unit", ("Name", "Kind", "Technology", "Unit", "Year")),
    "Capacity": ("Capacity", "Capacity", "MW", ("Year", "Technology")),
    "Energy": ("Energy", "Output", "GWh", ("Year", "Technology")),
    "Emissions": ("Emissions", "CO2", "t", ("Year", "Country")),
    "Trade": ("Trade", "Sent", "GWh", ("Year", "From", "To")),
}
_NOTES = {
    "Runs": tr_noop("Each run's status and totals, and its NPV against the first run's."),
    "Inputs changed": tr_noop("The cells in which each run differs from the first."),
    "Sweeps": tr_noop("Each point of each sweep, and the cost of the step from the point before."),
    "Sensitivities": tr_noop("The change in the NPV when one input changes at a time."),
    "Costs": tr_noop("Discounted costs by component."),
    "Costs by country": tr_noop("Discounted costs by country. Trade between countries is not valued here."),
    "Builds": tr_noop("What is built, by asset and year."),
    "Capacity": tr_noop("Capacity by year and technology."),
    "Energy": tr_noop("Output by year and technology."),
    "Emissions": tr_noop("CO2 by year and country."),
    "Trade": tr_noop("The energy sent from zone to zone."),
    "Warnings": tr_noop("The warnings of each run, and the reason for any run that has no plan."),
}
_READING = (
    tr_noop(
        "Each table has a column for each run, and then one for each run less the first. The points of sweeps are "
        "only in Runs, Sweeps and Sensitivities, unless nothing else is compared. A blank is a year that the run does "
        "not have."
    ),
    tr_noop(
        "{within_gaps} Where several plans cost nearly the same, builds and energy may differ between runs for no "
        "other reason."
    ),
)


def differences(runs: Runs) -> Findings:
    """Sets the runs side by side, each against the first."""
    if not runs:
        raise refusal(runs.path or "results", tr("No run has a plan."), tr("The output of epm run gives the reasons."))
    first, currency = next(iter(runs)), next(iter(runs.solved.values())).currency
    shown = in_detail(runs)
    tables = {
        "Runs": overview(runs),
        "Inputs changed": inputs_changed(runs, list(shown)),
        "Sweeps": sweep_steps(runs),
        "Sensitivities": sensitivities(runs),
        **{name: _side_by_side(shown, currency, *figure) for name, figure in _FIGURES.items()},
    }
    lines = [Headline(tr_noop("Runs"), str(len(runs))), Headline(tr_noop("Compared with"), first)]
    shared = SharedYears(shown) if any(why_not_comparable(shown)) else None
    if shared and shared.years:
        tables |= shared.tables()
        lines += shared.headlines()
    told = [(name, warning) for name, answer in runs.answers.items() for warning in answer["warnings"]]
    failed = [
        (name, tr("No plan ({status}). {error}", status=tr_name(error.status), error=error))
        for name, error in runs.failures.items()
    ]
    tables["Warnings"] = pd.DataFrame(failed + told, columns=["Run", "Warning"])
    warnings = [*caveats(runs), *(labelled(name, message) for name, message in failed)]
    warnings += (tr("{name}: the audit failed.", name=name) for name in runs if runs.answers[name]["audit"] != "passed")
    if unknown := [name for name in shown if len(shown) > 1 and not len(runs.solved[name].cells)]:
        warnings.append(
            tr(
                "The inputs of {unknown} are not compared, since the results do not carry them.",
                unknown=", ".join(unknown),
            )
        )
    warnings += why_not_comparable(runs)
    warnings += shared.warnings() if shared else ()
    if myopic := [name for name in shown if not math.isnan(number_of(str(_about(runs[name], "Foresight"))))]:
        warnings.append(
            tr("The gaps of {myopic} hold only within each myopic window, so less is known.", myopic=listed(myopic))
        )
    for item in ("Variant", "Quick run"):
        if len({_about(results, item) for results in runs.values()}) > 1:
            warnings.append(tr("The runs differ in how they were solved: see {item} on About.", item=tr_name(item)))
    title = re.sub(rf"\s?: {re.escape(first)}$", "", runs[first].name)  # some languages put a space before a colon
    charts = list(_charts(shown, f"{currency} million"))
    if shared and shared.years:
        costs = tables["Shared costs"].set_index("Component").iloc[:, : len(shown)].set_axis(list(shown), axis=1)
        charts.insert(0, (tr("Discounted cost of the shared years"), f"{currency} million", costs))
    notes, printed = (
        translated(_NOTES | SHARED_NOTES),
        tuple(name for name in ("Runs", "Shared years") if name in tables),
    )
    figures: dict[str, Any] = {"runs": _as_objects(tables["Runs"]), "shared_years": None}
    if shared and shared.years:
        figures["shared_years"] = shared.basis() | {"runs": _as_objects(tables["Shared years"])}
    name = tr("{title}, side by side", title=title)
    reading = tuple(tr(text, within_gaps=tr(WITHIN_GAPS_MEANS)) for text in _READING)
    return Findings(name, currency, tables, warnings, notes, lines, reading, printed, charts, runs.path, figures)


def _as_objects(table: pd.DataFrame) -> dict[str, Any]:
    """Gives each run's NPV and its difference from the first, as --json prints them."""
    columns = {"npv": "NPV", "difference": "Against the first", "known_to": "Known to within"}
    money = pd.DataFrame({key: column_of(table, name) * MILLION for key, name in columns.items()})
    objects = money.astype(object).where(money.abs() < math.inf, None).assign(within_gaps=table[MARK_COLUMN] == "yes")
    return dict(zip(table["Run"], objects.to_dict("records"), strict=True))


def why_not_comparable(runs: Mapping[str, Results]) -> Iterator[str]:
    """Warns of runs whose NPV covers other years than that of the first run, or is discounted differently."""
    (first, base), *others = runs.items()
    other_years = [name for name, results in others if _spans(results) != _spans(base)]
    if other_years:
        yield (
            tr(
                "The years of {other_years} differ from those of {first}, so their NPVs and totals are not "
                "comparable. A year that a run lacks is left blank.",
                other_years=listed(other_years),
                first=first,
            )
        )

    def is_rediscounted(name: str, results: Results) -> bool:
        rate, base_rate = (number_of(str(_about(each, "Discount rate"))) for each in (results, base))
        factors, base_factors = (_of_years(each, "Weight x factor") for each in (results, base))
        return rate != base_rate or (name not in other_years and factors != base_factors)

    if rediscounted := [name for name, results in others if is_rediscounted(name, results)]:
        yield tr(
            "The discounting of {rediscounted} differs from that of {first}, so the NPVs are not comparable.",
            rediscounted=listed(rediscounted),
            first=first,
        )


def _spans(results: Results) -> list[list[float]]:
    """Returns the model years, the calendar years that they stand for, and their weights."""
    return [_of_years(results, name) for name in ("Year", "First year", "Last year", "Weight")]


def _of_years(results: Results, column: str) -> list[float]:
    return column_of(results["Years"], column).astype(float).round(9).tolist()


def _about(results: Results, item: str) -> Any:
    return results["About"].set_index("Item")["Value"].get(item)


def _model_years(results: Results) -> set[int]:
    return set(results["Years"]["Year"].astype(int))


def caveats(runs: Runs) -> list[str]:
    return sorted({run.caveat for run in runs.solved.values()} - {""})


def in_detail(runs: Runs) -> dict[str, Results]:
    """Returns the runs to show in detail. The points of sweeps are left out, since they would hide the scenarios."""
    names = [name for number, (name, run) in enumerate(runs.solved.items()) if not run.sweep or not number]
    return {name: runs[name] for name in (names if len(names) > 1 or len(runs) > 30 else runs)}


def overview(runs: Runs) -> pd.DataFrame:
    base = runs[next(iter(runs))]
    money = f"{base.currency} million"
    return pd.DataFrame(
        {
            "Run": name,
            "Status": results.status,
            "Audit": results.audit,
            f"NPV [{money}]": results.npv / MILLION,
            f"Against the first [{money}]": (results.npv - base.npv) / MILLION,
            f"Known to within [{money}]": known_to(results, base) / MILLION if number else math.nan,
            f"Penalties [{money}]": results.penalties / MILLION,
            f"Investment [{money}]": float(column_of(results["Overview"], "Investment").sum()),
            "CO2 [Mt]": over_the_study(results, "CO2") / MILLION,
            "Unserved [GWh]": over_the_study(results, "Unserved"),
            MARK_COLUMN: gap_cell(results.npv - base.npv, known_to(results, base)) if number else "",
        }
        for number, (name, results) in enumerate(runs.items())
    )


def _wide(shown: dict[str, Results], table: str, column: str, *labels: str) -> pd.DataFrame:
    """Makes a table with a column for each run. A missing figure is 0 in the run's own years, and blank in others."""
    columns = {name: sums(results, table, column, *labels) for name, results in shown.items()}
    wide = pd.concat(columns, axis=1).astype(float).fillna(0.0)
    if "Year" in labels:
        for name, results in shown.items():
            wide[name] = wide[name].where(wide.index.get_level_values("Year").isin(_model_years(results)))
    return wide


def _side_by_side(
    shown: dict[str, Results], currency: str, table: str, column: str, unit: str, labels: tuple[str, ...]
) -> pd.DataFrame:
    wide, unit = _wide(shown, table, column, *labels), unit.replace("$", currency)
    wide = wide[wide.abs().max(axis=1) > 1e-6]
    first, *others = shown
    columns = {f"{name} [{unit}]": wide[name] for name in shown}
    columns |= {f"{name} less {first} [{unit}]": (wide[name] - wide[first]).round(9) for name in others}
    by_label = pd.DataFrame(columns).rename_axis(list(labels)).reset_index()
    order = labels[: labels.index("Year") + 1] if "Year" in labels else ()
    return by_label.sort_values(list(order), kind="stable", ignore_index=True)


def inputs_changed(runs: Runs, names: list[str]) -> pd.DataFrame:
    """Lists the input cells in which each of these runs differs from the first."""
    first, *others = names
    rows: list[list[Any]] = []
    for name in others:
        if len(before := runs.solved[first].cells) and len(after := runs.solved[name].cells):
            rows += ([name, *cell] for cell in changed_cells(before, after))
    return pd.DataFrame(rows, columns=["Run", *HEADERS[:3], "In the first run", "In this run"])


def _charts(shown: dict[str, Results], money: str) -> Iterator[Chart]:
    costs = _wide(shown, "Costs", "Discounted", "Component")
    yield tr("Discounted cost"), money, costs
    more = costs.iloc[:, 1:].sub(costs.iloc[:, 0], axis=0)
    yield tr("Discounted cost, less that of {run}", run=costs.columns[0]), money, more
    runs_with = Counter(year for results in shown.values() for year in _model_years(results))
    last = max(runs_with, key=lambda year: (runs_with[year], year))  # the last of the years that most runs have
    for table, column, unit, title in (
        ("Capacity", "Capacity", "MW", tr("Capacity by technology in {year}", year=last)),
        ("Energy", "Output", "GWh", tr("Output by technology in {year}", year=last)),
    ):
        wide = _wide(shown, table, column, "Year", "Technology")
        if last in wide.index.get_level_values("Year"):
            yield title, unit, wide.loc[last].dropna(axis=1)
