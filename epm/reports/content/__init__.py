"""What a report holds, as plain data made from result tables alone. Every medium only draws it."""

from collections.abc import Sequence

from epm.language import ENGLISH, current_language, tr
from epm.reports.content.parts import Paragraph, Report
from epm.reports.content.plan import plan_of
from epm.reports.content.studies import comparison, section_of
from epm.studies.differences import caveats, differences, in_detail
from epm.studies.findings import Findings
from epm.studies.runs import Run, Runs
from epm.version import __version__


def report_of(runs: Runs | None, findings: Sequence[Findings]) -> Report:
    footer = _footer([*(runs.solved.values() if runs else ()), *findings])
    studies = list(map(section_of, findings))
    if runs is None:
        return Report(findings[0].name.rpartition(": ")[0].rstrip("\xa0") or findings[0].name, [], [], studies, footer)
    compared, shown, told = differences(runs), in_detail(runs), caveats(runs)
    if len(runs.answers) > 1:
        studies = [*comparison(compared, list(shown), told), *studies]
    alerts = [Paragraph(text, "alert", tr("Caution")) for text in told]
    plans = [plan_of(name, results) for name, results in shown.items()]
    return Report(compared.name.removesuffix(tr("{title}, side by side", title="")), alerts, plans, studies, footer)


def _footer(sources: Sequence[Run | Findings]) -> str:
    sentences = [
        tr("Made by epm {version}. The result workbooks and the results store hold every figure.", version=__version__)
    ]
    if current_language() != ENGLISH:
        sentences.append(tr("The wording was translated from English by a language model, and may have faults."))
    if any(own.language != current_language() for own in sources):
        sentences.append(
            tr("Warnings and explanations that were stored by a run in another language are shown in that language.")
        )
    return " ".join(sentences)
