"""The report as a Word document, in which every text, table and chart can be edited."""

import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from docx.shared import Cm, Emu

from epm.language import tr
from epm.reports.content import report_of
from epm.reports.content.parts import Chart, Figures, Paragraph, Plan, Report, Section, Slot, Table
from epm.reports.cover import Cover
from epm.reports.files import write_safely
from epm.reports.map import PlanMap, map_of
from epm.reports.word.charts import add_chart
from epm.reports.word.map import add_map
from epm.reports.word.own_text import add_own_text
from epm.reports.word.paper import Paper, as_text
from epm.reports.word.tables import add_figures, add_table, needs_landscape
from epm.studies.findings import Findings
from epm.studies.runs import Runs

_LOGO = Cm(7), Cm(3.5)  # the most width and height
_STYLES = {"plain": "Normal", "alert": "Alert", "warning": "Warning", "note": "Note"}


def write_document(
    runs: Runs | None, findings: Sequence[Findings], cover: Cover, path: Path, tell: Callable[[str], None]
) -> Path:
    report = report_of(runs, findings)
    paper = Paper(cover.title or report.title)
    _title_page(paper, report, cover)
    for alert in report.alerts:
        _paragraph(paper, alert)
    add_own_text(paper, cover.text)
    plan_map = map_of(runs[report.plans[0].name]) if runs and report.plans else None
    for section in _sections(report):
        _section(paper, section, plan_map)
    paper.add(report.footer, "Note")
    return write_safely(path, lambda draft: paper.document.save(str(draft)), tell)


def _title_page(paper: Paper, report: Report, cover: Cover) -> None:
    top = paper.add()
    if cover.logo:
        logo = top.add_run().add_picture(io.BytesIO(cover.logo))
        scale = min(_LOGO[0] / logo.width, _LOGO[1] / logo.height)
        logo.width, logo.height = Emu(round(scale * logo.width)), Emu(round(scale * logo.height))
    paper.add(paper.title, "Title")
    if paper.title != report.title:
        paper.add(report.title, "Subtitle")
    for plan in report.plans[:1]:
        paper.add(plan.subtitle, "Subtitle")
        if len(report.plans) > 1:
            paper.add(tr("The scenario {plan} is shown in full, and the others in brief.", plan=plan.name), "Subtitle")
    paper.end_title_page()


def _sections(report: Report) -> Iterator[Section]:
    """Yields the first plan in full, and the findings of any other, since paper has no list to choose one from."""

    def named(plan: Plan, section: Section, *more: Paragraph) -> Section:
        title = (
            tr("{subject}: {text}", subject=section.title, text=plan.name) if len(report.plans) > 1 else section.title
        )
        return Section(title, [*section.parts, *more])

    yield from (named(plan, section) for plan in report.plans[:1] for section in plan.sections)
    yield from report.studies
    for plan in report.plans[1:]:
        note = tr("A report of only {plan} has its warnings, its other charts and its tables.", plan=plan.name)
        yield named(plan, plan.sections[0], Paragraph(note, "note"))
    yield from (named(plan, section) for plan in report.plans[:1] for section in plan.closing)


def _section(paper: Paper, section: Section, plan_map: PlanMap | None) -> None:
    filled = (plan_map if part == Slot("map") else part for part in section.parts)
    if not (parts := [part for part in filled if part and not isinstance(part, Slot)]):
        return
    for number, part in enumerate(parts):
        paper.turn(is_landscape=isinstance(part, Table) and needs_landscape(part))
        if not number:
            paper.add(section.title, "Heading 1")
        match part:
            case Paragraph():
                _paragraph(paper, part)
            case Figures():
                add_figures(paper, part)
            case Chart():
                add_chart(paper, part)
            case Table():
                add_table(paper, part)
            case PlanMap():
                add_map(paper, part)


def _paragraph(paper: Paper, content: Paragraph) -> None:
    paragraph = paper.add(style=_STYLES[content.tone])
    if content.topic:
        paragraph.add_run(as_text(f"{content.topic}. "), "Strong")
    paragraph.add_run(as_text(content.text))
