"""The sheet of defaults by technology."""

from epm.schema.assets import PLANTS, STORAGE
from epm.schema.carriers import CONVERTERS
from epm.schema.columns import Column, Names, Sheet, text

UNIT_SHEETS = (PLANTS, STORAGE, CONVERTERS)

_DEFAULTS: dict[str, Column] = {}
for _column in (column for sheet in UNIT_SHEETS for column in sheet.columns if column.by_technology):
    _DEFAULTS.setdefault(_column.key, _column)

TECHNOLOGIES = Sheet(
    "Technologies",
    "Defaults for the blank cells of Plants, Storage and Converters.",
    (
        text("Technology", "The technology's name.", required=True, defines=Names.TECHNOLOGY),
        *_DEFAULTS.values(),
        text(
            "Currency",
            "The currency of the row's costs. They are not converted, so a currency other than the case's gets a "
            "warning.",
            blank="the case's",
        ),
    ),
    keys=("technology",),
)
