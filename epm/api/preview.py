"""The function that shows a case before any solve."""

from typing import TYPE_CHECKING

from epm.api import Progress, read
from epm.api.language import with_language
from epm.api.sources import Source
from epm.case import Case
from epm.case.heartbeat import READING, with_heartbeat

if TYPE_CHECKING:
    from epm.studies.findings import Findings


@with_language
@with_heartbeat(READING)
def preview(case: Case | Source, *, progress: Progress = None, language: str | None = None) -> "Findings":
    """Show a case's demand, its existing and committed fleet, the gap in firm MW, and the screening curves.

    It solves nothing. `epm.report` draws the findings, and `epm.write` makes their workbook.
    """
    case = case if isinstance(case, Case) else read(case, progress=progress)
    from epm.studies.preview import preview_of

    return preview_of(case)
