"""What is said of one plan, and in which order: the findings first, and how it was solved last."""

from collections.abc import Iterable
from typing import NamedTuple

from epm.language import tr, tr_noop
from epm.reports.content.charts import PlanCharts
from epm.reports.content.figures import figures_of, joined, labelled_figures
from epm.reports.content.parts import Chart, Paragraph, Part, Plan, Section, Slot
from epm.reports.content.screening import screening_chart
from epm.reports.content.sentences import about, findings
from epm.reports.content.tables import standard_table, table_of
from epm.results import Results
from epm.results.headlines import Headline
from epm.results.standard import standard_tables
from epm.results.standard.layout import model_years

FINDINGS, FIGURES, WARNINGS, SOLVE = (
    tr_noop("Findings"),
    tr_noop("Main figures"),
    tr_noop("Warnings"),
    tr_noop("How the plan was solved"),
)
_EARLY_WARNINGS, _CLOSEST = 5, 15


class Summary(NamedTuple):
    """What every medium says of a plan, in this order."""

    findings: list[Paragraph]
    figures: list[Headline]
    warnings: list[str]
    solve: list[Headline]


def summary_of(results: Results) -> Summary:
    figures, solve = labelled_figures(results)
    return Summary(findings(results, figures), figures, results.warnings, solve)


def main_charts(results: Results) -> list[Chart]:
    """Returns the charts of the workbook's Summary."""
    of = PlanCharts(results)
    topics = of.mix, of.costs, of.tariff, of.reliability, of.renewables, of.emissions, of.carriers
    return [chart for topic in topics for chart in topic()]


def plan_of(name: str, results: Results) -> Plan:
    summary, charts = summary_of(results), PlanCharts(results)
    tables = {standard.name: standard_table(standard) for standard in standard_tables(results)}
    building: list[Part] = [*charts.builds(), *screening_chart(results.tables), *charts.carriers()]
    if "Build sequence" in tables:
        building.append(tables.pop("Build sequence"))
    if len(rejected := results["Not built"]):
        building.append(
            table_of(tr("Candidates that are closest to being built"), rejected[:_CLOSEST], name="Not built")
        )
    said = {finding.text for finding in summary.findings}
    warnings = [Paragraph(text, "warning") for text in summary.warnings if text not in said]
    early, late = warnings[:_EARLY_WARNINGS], warnings[_EARLY_WARNINGS:]
    if late:
        early.append(Paragraph(tr("The end of the report has {count} more.", count=len(late)), "note"))
    solve: list[Part] = [figures_of(summary.solve), Paragraph(_provenance(results), "note")]
    if len(errors := results["Day errors"]):
        solve.append(
            table_of(tr("Error of the representative days, against the whole year"), errors, name="Day errors")
        )
    sections = _sections(
        (tr(FINDINGS), [*summary.findings, *charts.mix()]),
        (tr(FIGURES), [figures_of(summary.figures)]),
        (tr(WARNINGS), early),
        (tr("What is built"), building),
        (tr("Costs and prices"), [*charts.costs(), *charts.tariff(), *charts.prices()]),
        (tr("Reliability"), charts.reliability()),
        (tr("Renewables and emissions"), [*charts.renewables(), *charts.emissions()]),
        (tr("Zones and trade"), [Slot("map")]),
        (tr("Dispatch"), [Slot("dispatch")]),
    )
    closing = _sections((tr("Standard tables"), tables.values()), (tr("More warnings"), late), (tr(SOLVE), solve))
    return Plan(name, _subtitle(results), sections, closing)


def _sections(*titled: tuple[str, Iterable[Part]]) -> list[Section]:
    return [Section(title, parts) for title, given in titled if (parts := list(given))]


def _subtitle(results: Results) -> str:
    first, last = int(results["Years"]["First year"].min()), int(results["Years"]["Last year"].max())
    years = model_years(results)
    if first == last:
        return tr("The plan for {first}.", first=first)
    if len(years) == last - first + 1:
        return tr("The plan for {first} to {last}.", first=first, last=last)
    return tr(
        "The plan for {first} to {last}, modelled in {years}.", first=first, last=last, years=joined(years, len(years))
    )


def _provenance(results: Results) -> str:
    facts = about(results)
    source, when, version, solver = (facts.get(item) for item in ("Input", "Solved", "epm version", "Solver"))
    return tr(
        "It was solved from {source} on {when} UTC, by epm {version} with {solver}.",
        source=source,
        when=when,
        version=version,
        solver=solver,
    )
