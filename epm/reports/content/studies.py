"""The sections on several solves: the comparison of runs, sweeps, and the findings of other studies."""

import math
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from epm.case.costs import COMPONENTS
from epm.language import spellings, tr, tr_name
from epm.reports.content.charts import plain
from epm.reports.content.figures import figures_of
from epm.reports.content.parts import Chart, Paragraph, Part, Place, Section, Series
from epm.reports.content.preview import preview_charts
from epm.reports.content.screening import screening_chart
from epm.reports.content.tables import table_of
from epm.reports.style import colour_of, colours, cost_colour
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS_MEANS
from epm.results.wording import shown_unit, users_names
from epm.studies import waterfall
from epm.studies.findings import Findings
from epm.studies.sweeps import number_of

_MOST_ROWS, _MOST_CHANGES = 200, 5


def stacked(charts: Iterable[tuple[str, str, pd.DataFrame]]) -> Iterator[Chart]:
    """Makes stacked bars of each table that has a row for each series."""
    for title, unit, every in charts:
        if not len(wide := every[every.abs().sum(axis=1) > 1e-6]):
            continue
        names, labels = list(map(str, wide.index)), list(map(str, wide.columns))
        looks = _looks(title, names)
        is_time = all(len(label) == 4 and label.isdecimal() for label in labels) and labels == sorted(set(labels))
        x: Sequence[Place] = list(map(int, labels)) if is_time else labels
        series = [
            Series(name, x, plain(values), colour, in_legend=bool(colour))
            for (name, colour), values in zip(looks, wide.to_numpy(dtype=float), strict=True)
        ]
        yield Chart(title, shown_unit(unit), "time" if is_time else "category", x, series)


def _looks(title: str, names: Sequence[str]) -> list[tuple[str, str | None]]:
    """Returns the name to show and the colour of each series. A stored chart may be in any language."""
    if any(word.lower() in title for word in spellings("Technology")):
        return [(name, colour_of(name)) for name in names]
    steps, components = _in_english([waterfall.UNDRAWN, *waterfall.COLOURS]), _in_english(map(str, COMPONENTS))
    if set(names) & set(components):
        own = [components.get(name, name) for name in names]
        return [(tr_name(name) if name in components else name, cost_colour(name)) for name in own]
    if set(names) <= set(steps):
        return [(tr_name(steps[name]), waterfall.COLOURS.get(steps[name])) for name in names]
    shades = colours(names, by_technology=False)
    return [(name, shades[name]) for name in names]


def _in_english(names: Iterable[str]) -> dict[str, str]:
    return {spelling: name for name in names for spelling in spellings(name)}


def charts_of(findings: Findings) -> list[Chart]:
    """Returns the charts of any findings. Those of a preview come from its tables, since they have lines too."""
    return preview_charts(findings.tables) or list(stacked(findings.charts))


def section_of(findings: Findings) -> Section:
    parts: list[Part] = [Paragraph(text) for text in findings.sentences]
    parts += [figures_of(findings.headlines)] if findings.headlines else []
    parts += (Paragraph(text, "warning") for text in findings.warnings)
    parts += (*charts_of(findings), *screening_chart(findings.tables))
    for name in dict.fromkeys([*findings.printed, *findings.tables]):
        if count := len(table := findings[name]):
            notes = [
                findings.notes[name],
                *([tr("Its workbook has all {count} rows.", count=count)] if count > _MOST_ROWS else []),
            ]
            parts.append(
                table_of(
                    tr_name(name),
                    table[:_MOST_ROWS],
                    notes,
                    name not in findings.printed,
                    name,
                    users_names(findings.tables),
                )
            )
    parts += (Paragraph(text, "note") for text in findings.reading)
    return Section(findings.name, parts)


def comparison(compared: Findings, shown: Sequence[str], told: Sequence[str]) -> Iterator[Section]:
    """Compares the runs that are `shown`. `told` are the warnings that the report already opens with."""
    runs, money = compared["Runs"][compared["Runs"]["Run"].isin(shown)], shown_unit(f"{compared.currency} million")
    parts: list[Part] = [Paragraph(text, "warning") for text in compared.warnings if text not in told]
    parts.append(
        table_of(
            tr("The runs"), runs, [tr(WITHIN_GAPS_MEANS)] if (runs[MARK_COLUMN] == "yes").any() else [], name="Runs"
        )
    )
    if "Shared years" in compared.tables:
        parts.append(table_of(tr("On the years that they share"), compared["Shared years"], name="Shared years"))
    parts += stacked(compared.charts)
    if count := len(changed := compared["Inputs changed"]):
        first = changed.groupby(["Run", "Sheet"], sort=False).head(_MOST_CHANGES)
        note = tr(
            "These are the first {most_changes} changes to each sheet. epm compare lists {count:,}.",
            most_changes=_MOST_CHANGES,
            count=count,
        )
        parts.append(
            table_of(
                tr("What each scenario changes"), first, [note] if len(first) < count else [], name="Inputs changed"
            )
        )
    yield Section(tr("Scenarios"), parts)
    steps, moves = (
        compared[name].rename(columns=lambda header: header.partition(" [")[0]) for name in ("Sweeps", "Sensitivities")
    )
    charts = [chart for _, own in steps.groupby(["Sweep", "Along"], sort=False) for chart in _curves(own, money)]
    charts += (_tornado(own, money) for _, own in moves.groupby("Sweep", sort=False))
    if charts:
        yield Section(tr("Sweeps and sensitivities"), charts)


def _curves(steps: pd.DataFrame, money: str) -> Iterator[Chart]:
    sweep, along = steps["Sweep"].iloc[0], steps["Along"].iloc[0]
    numbers = steps["Value"].map(number_of)
    is_numbered = bool(numbers.map(math.isfinite).all())
    steps = steps.assign(Place=numbers if is_numbered else steps["Value"].astype(str))
    places, shades = list(dict.fromkeys(steps["Place"])), colours(steps["With"].unique(), by_technology=False)
    step = tr("{sweep}: the change in NPV at each step", sweep=sweep), "Cost of the step"
    if is_numbered:
        step = tr("{sweep}: the change in NPV at each step, per unit of the input", sweep=sweep), "For each unit moved"
    for title, column in ((tr("{sweep}: NPV", sweep=sweep), "NPV"), step):
        series = []
        for others, rows in steps.groupby("With", sort=False):
            own = rows if is_numbered else rows.drop_duplicates("Place").set_index("Place", drop=False).reindex(places)
            labels = [tr("within the gaps") if mark == "yes" and column != "NPV" else "" for mark in own[MARK_COLUMN]]
            x, y = own["Place"].tolist() if is_numbered else places, plain(own[column].astype(float))
            series.append(Series(str(others), x, y, shades[str(others)], "line", labels, in_legend=len(shades) > 1))
        ticks = [] if is_numbered else places
        yield Chart(title, money, "number" if is_numbered else "category", ticks, series, along, from_zero=False)


def _tornado(moves: pd.DataFrame, money: str) -> Chart:
    """Gives each move a bar. The inputs that matter most are at the top."""
    swing = moves["Change"].abs().groupby(moves["Label"]).transform("max")
    moves = moves.assign(Swing=-swing).sort_values(["Swing", "Label", "Change"], kind="stable")
    x = [
        tr("{subject}: {text}", subject=label, text=value)
        for label, value in zip(moves["Label"], moves["Value"], strict=True)
    ]
    kinds = moves["Change"].map(lambda change: "Rise" if change > 0 else "Fall")
    kinds = kinds.mask(moves[MARK_COLUMN] == "yes", MARK_COLUMN)
    series = [
        Series(tr_name(kind), x, plain(moves["Change"].where(kinds == kind)), waterfall.COLOURS[kind])
        for kind in kinds.unique()
    ]
    title = tr("{sweep}: the change in NPV from {run}", sweep=moves["Sweep"].iloc[0], run=moves["From"].iloc[0])
    return Chart(title, money, "category", x, series, is_horizontal=True)
