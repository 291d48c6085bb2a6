"""What a case workbook shows at first, and in which order. All else is there too, but hidden or folded."""

from epm.schema import SHEETS, system
from epm.schema.assets import AVAILABILITY, PLANTS, STORAGE
from epm.schema.carriers import CONVERTERS
from epm.schema.columns import Column, Sheet
from epm.schema.policies import PLANNING_RESERVE
from epm.schema.scenarios import SCENARIOS, STUDY_SHEETS
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.technologies import TECHNOLOGIES
from epm.schema.trade import LINES

_SYSTEM = (
    SETTINGS,
    system.YEARS,
    system.ZONES,
    system.TIME,
    system.DEMAND,
    system.PROFILES,
    system.FUELS,
    TECHNOLOGIES,
    PLANTS,
    AVAILABILITY,
    STORAGE,
    LINES,
)
FIRST_SHEETS = (*_SYSTEM, PLANNING_RESERVE, SCENARIOS)  # the tabs of the template, after its guide
# A study describes the system, then adds detail and policies, and then varies them.
TAB_ORDER = (*_SYSTEM, *(sheet for sheet in SHEETS if sheet not in (*_SYSTEM, *STUDY_SHEETS)), *STUDY_SHEETS)

_ASSET = ("technology", "capacity", "start_year", "retirement_year", "capex", "fixed_om", "life")
_PLANT = ("fuel", "heat_rate", "profile", "variable_om", "availability")
_STORE = ("duration", "charge_efficiency", "discharge_efficiency", "energy_capex")
# On these sheets every other optional column is rare, so that a new column does not widen the template.
_COMMON_COLUMNS = {
    system.TIME: ("length",),
    system.FUELS: ("price", "co2"),
    TECHNOLOGIES: (*_ASSET, *_PLANT, *_STORE, "renewable"),
    PLANTS: (*_ASSET, *_PLANT, "build_limit", "unit_size"),
    STORAGE: (*_ASSET, *_STORE, "energy"),
    LINES: (*_ASSET, "loss", "build_limit", "unit_size"),
    CONVERTERS: (*_ASSET, "draws", "makes", "efficiency", "variable_om", "fuel"),
}

_SETTINGS = {column.key: column for column in SETTING_ROWS}
COMMON_SETTINGS = tuple(
    _SETTINGS[key]
    for key in (
        "name",
        "currency",
        "fuel_unit",
        "variant",
        "discount_rate",
        "cost_of_capital",
        "value_of_lost_load",
        "planning_reserve_penalty",
        "firm_duration",
        "lole_target",
        "end_effects",
        "time_limit",
    )
)
SETTING_ORDER = (*COMMON_SETTINGS, *(column for column in SETTING_ROWS if column not in COMMON_SETTINGS))


def rare_columns(sheet: Sheet) -> list[Column]:
    """Lists the columns that few studies need. A workbook folds those of them that are empty."""
    common = _COMMON_COLUMNS.get(sheet, sheet.by_key)
    return [column for column in sheet.columns if not column.required and column.key not in common]
