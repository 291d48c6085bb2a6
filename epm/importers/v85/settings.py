"""The sheet Settings1, read under the names of version 9."""

from epm.importers.cells import Cell
from epm.importers.old_settings import OLD_NAMES
from epm.importers.source import key_of
from epm.importers.v85.page import Block, Page

# These control the World Bank's solver and reports, or the workbook's own formulas, and not the plan.
_NOT_FOR_THE_PLAN = (
    *("show0", "seasonalreporting", "systemresultreporting", "capcredit", "fuelpricescenario"),
    *("solver", "nlpsolver", "mipsolver", "slvopt"),
)


def settings(page: Page) -> Block:
    """Read the settings that affect the plan, each with its old and its new name."""
    names = {key_of(old): new for new, old in OLD_NAMES.items()}
    rows = [
        [name, name.holding(names.get(name.key, name.value)), value]
        for name, value in page.labelled("Abbreviation", "Value").rows
        if not name.key.startswith(_NOT_FOR_THE_PLAN)
    ]
    return Block(["Parameter", "Abbreviation", "Value"], rows)


def setting(page: Page, name: str) -> Cell:
    """Find the value of a setting by the name that the workbook gives it."""
    rows = page.labelled("Abbreviation", "Value").rows
    return next((value for label, value in rows if label.key == key_of(name)), Cell())
