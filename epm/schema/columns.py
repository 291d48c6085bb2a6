"""The declarations of a column and a sheet. The template, reader, checks and input reference follow from them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum
from functools import cached_property, lru_cache, partial
from typing import Any

from epm.language import NAME, spellings, tr_context, tr_name, tr_name_noop, without_accents
from epm.schema.units import tr_unit


class Kind(Enum):
    TEXT = "text"
    NUMBER = "number"
    SHARE = "share"
    YEAR = "year"
    STAMP = "date and time"
    FLAG = "yes or no"
    CHOICE = "choice"
    ANY = "as its column"  # kept as it was typed, until it is known what it is for


class Names(StrEnum):
    """The lists of names that one sheet defines and others refer to."""

    ZONE = "zone"
    COUNTRY = "country"
    SEASON = "season"
    DAY = "day"
    STEP = "step"
    TECHNOLOGY = "technology"
    TECHNOLOGY_GROUP = "technology group"
    FUEL = "fuel"
    PLANT = "plant"
    PROFILE = "profile"
    LINE = "line"
    LINE_GROUP = "line group"
    EXTERNAL_ZONE = "external zone"
    ASSET = "asset"  # plants and lines together
    CARRIER = "carrier"
    POLLUTANT = "pollutant"
    LIMIT = "limit"
    PRODUCT = "product"
    SERIES = "series"


# The usual ranges of shares that differ from most.
RATE = (0.005, 0.3)  # of discount or interest
SMALL_SHARE = (0.002, math.inf)
LARGE_SHARE = (0.015, math.inf)  # often 100 %, which Excel makes 1 % if it is typed as 1
ALL_YEARS = tr_name_noop("All years")
POWER, CO2 = tr_name_noop("power"), "CO2"
BUILT_IN = {Names.CARRIER: POWER, Names.POLLUTANT: CO2}
NONE: Mapping[str, float] = {"none": math.nan}
FIRM: Mapping[str, float] = {"firm": math.inf}
OTHER_FORMS = "the other forms of a typed word, such as its feminine and plural, with commas"  # a gettext context
INFLECTED = ("existing", "committed", "candidate", "excluded", "open", "firm", "none")


@lru_cache(maxsize=1 << 14)
def header_key(text: str) -> str:
    """Return a sheet or column name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", label_key(text))


@lru_cache(maxsize=1 << 14)
def label_key(text: str) -> str:
    """Return a user's label without its case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=1 << 14)
def name_key(text: str) -> str:
    """Return a translated name without its case, spaces, punctuation and accents."""
    return without_accents(header_key(text)).replace("\u02bc", "")  # the one apostrophe that counts as a letter


def means(text: str, name: str) -> bool:
    """Whether a text is this English name, or its translation into any language."""
    return header_key(text) == header_key(name) or is_translation(text, name)


def is_translation(text: str, name: str) -> bool:
    """Whether a text is a translation of this English name, and not the name itself."""
    return name_key(text) in _translation_keys(name) and header_key(text) != header_key(name)


@lru_cache(maxsize=1 << 11)
def _translation_keys(name: str, context: str = NAME) -> frozenset[str]:
    forms = (form for listed in spellings(name, OTHER_FORMS)[1:] for form in listed.split(","))
    return frozenset(map(name_key, (*spellings(name)[1:], *spellings(name, context)[1:], *forms)))


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a sheet, or one setting: its type, unit, default, allowed range and help text."""

    name: str
    kind: Kind
    help: str
    unit: str = ""  # `$` stands for the case's currency, `{fuel}` for its fuel unit
    default: Any = None
    blank: str = ""  # what a blank means, where that is not one value
    required: bool = False
    least: float | None = 0
    most: float | None = None
    positive: bool = False
    usual: tuple[float, float] | None = None  # a value outside this range, other than 0, gets a warning
    choices: tuple[str, ...] = ()
    words: Mapping[str, float] = field(default_factory=dict)  # words that may be typed in place of a number
    defines: Names | None = None
    refers: Names | None = None
    aliases: tuple[str, ...] = ()
    by_technology: bool = False  # a blank is taken from the Technologies sheet
    by_year: bool = False  # the sheet By year may give it; read it with `Scope.yearly` or `Cells.yearly`
    after: str = ""  # for a setting of an optional feature: the setting that it follows
    context: str = NAME  # that of its name in a catalogue, if the name has another meaning on another sheet

    def __post_init__(self) -> None:
        if self.kind in (Kind.NUMBER, Kind.SHARE) and self.default is not None:
            object.__setattr__(self, "default", float(self.default))

    @cached_property
    def key(self) -> str:
        """The column's name as the code spells it: `Fixed O&M` is `fixed_om`."""
        return re.sub(r"\W+", "_", self.name.lower().replace("&", "")).strip("_")

    @property
    def label(self) -> str:
        """The column's name in the language in use."""
        return tr_context(self.context, self.name)

    def unit_in(self, fuel_unit: str) -> str:
        return self.unit.format(fuel=fuel_unit) or ("share" if self.kind is Kind.SHARE else "")

    def header(self, fuel_unit: str) -> str:
        unit = self.unit_in(fuel_unit)
        return f"{self.name} [{unit}]" if unit else self.name

    def unit_label(self, fuel_unit: str) -> str:
        """The column's unit in the language in use."""
        return tr_unit(self.unit_in(fuel_unit))

    def header_label(self, fuel_unit: str, name: str = "") -> str:
        """The column's header in the language in use. `name` heads a value column, and is left as it is."""
        unit = self.unit_label(fuel_unit)
        return f"{name or self.label} [{unit}]" if unit else name or self.label

    def find_word(self, text: str) -> str | None:
        """Find the word that may be typed in place of a number, in any language."""
        return next((word for word in self.words if label_key(text) == word or is_translation(text, word)), None)

    def find_choice(self, text: str) -> str | None:
        """Find the choice that is typed, in any language."""
        for is_it in (lambda choice: header_key(choice) == header_key(text), partial(is_translation, text)):
            if found := next(filter(is_it, self.choices), None):
                return found
        return None

    def but(self, **changes: Any) -> "Column":
        """Return a copy of the column with these fields changed."""
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet of a case. Beside its named columns, it may have a `value` column for each year or each name."""

    name: str
    help: str
    columns: tuple[Column, ...]
    keys: tuple[str, ...] = ()  # the columns that identify a row; on a sheet with a `value`, all by default
    value: Column | None = None
    across: Names | None = None  # what heads the value columns; years if None
    defines_across: bool = False
    required: bool = False
    from_first_year: bool = False  # its rows do not apply before the first year given
    aliases: tuple[str, ...] = ()
    after: str = ""  # for a sheet of an optional feature: the sheet that it follows in the template

    def __post_init__(self) -> None:
        if self.value and not self.keys:
            object.__setattr__(self, "keys", tuple(self.by_key))

    @property
    def label(self) -> str:
        """The sheet's name in the language in use."""
        return tr_name(self.name)

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {column.key: column for column in self.columns}

    @property
    def across_years(self) -> bool:
        return self.value is not None and self.across is None


def text(name: str, help: str, **more: Any) -> Column:
    return Column(name, Kind.TEXT, help, **more)


def number(name: str, unit: str, help: str, **more: Any) -> Column:
    return Column(name, Kind.NUMBER, help, unit, **more)


def share(name: str, help: str, usual: tuple[float, float] | None = (0.01, math.inf), **more: Any) -> Column:
    """Declare a column of shares. A value below 1 % is unusual: Excel makes that of 0.9, typed in a cell that shows
    %.
    """
    return Column(name, Kind.SHARE, help, usual=usual, **more)


def efficiency(name: str, help: str, **more: Any) -> Column:
    """Declare a share that is above 0 and at most 1, and is 1 if it is blank."""
    return share(name, help, LARGE_SHARE, default=1, most=1, positive=True, **more)


def year(name: str, help: str, **more: Any) -> Column:
    return Column(name, Kind.YEAR, help, least=1800, most=9999, **more)


def flag(name: str, help: str, **more: Any) -> Column:
    return Column(name, Kind.FLAG, help, choices=("yes", "no"), **more)


def choice(name: str, choices: tuple[str, ...], help: str, **more: Any) -> Column:
    return Column(name, Kind.CHOICE, help, choices=choices, **more)


def penalty(name: str, unit: str, help: str, default: float | None = None, **more: Any) -> Column:
    """Declare a setting or a column that prices a shortfall. The word firm makes the constraint hard."""
    return number(name, unit, f"{help} Type firm to forbid it.", default=default, words=FIRM, **more)


def reference(names: Names, help: str, **more: Any) -> Column:
    return Column(more.pop("name", names.value.capitalize()), Kind.TEXT, help, refers=names, **more)


AREA = (
    reference(Names.COUNTRY, "The country that the row covers.", blank="the whole system, unless a zone is named"),
    reference(Names.ZONE, "The one zone that the row covers.", blank="every zone of the country or system"),
)
AREA_KEYS = ("country", "zone")
SEASON = reference(Names.SEASON, "The season that the row covers.", blank="every season")
YEAR = year("Year", "The year of the row. Any years may be given; others are interpolated.", blank="every year")
GROWTH = share("Growth", "", unit="share/year", blank="none", least=-0.5, most=0.5, usual=(0.001, 0.25))
STAMP = Column(
    "Time stamp",
    Kind.STAMP,
    "The date and time at which the row begins, in place of Season, Day and Step. Stamps make a chronological year, "
    "whose seasons are the months.",
    aliases=("Date time", "Date", "Time"),
)
STEP = (
    SEASON,
    reference(Names.DAY, "The day that the row covers.", blank="every day"),
    reference(Names.STEP, "The step that the row covers.", blank="every step", aliases=("Hour",)),
    YEAR,
    STAMP,
)


@lru_cache
def _by_name(items: tuple[Any, ...]) -> dict[str, Any]:
    return {header_key(name): item for item in reversed(items) for name in (item.name, *item.aliases)}


@lru_cache
def _by_translation(items: tuple[Any, ...]) -> dict[str, Any]:
    return {
        key: item for item in reversed(items) for key in _translation_keys(item.name, getattr(item, "context", NAME))
    }


@lru_cache(maxsize=1 << 14)
def is_english(name: str, item: Sheet | Column) -> bool:
    """Whether this is the English name of a sheet or a column, or an alias. It wins over a translation beside it."""
    return any(header_key(name) == header_key(own) for own in (item.name, *item.aliases))


def find_sheet(sheets: tuple[Sheet, ...], name: str) -> Sheet | None:
    """Find a sheet by its name in any language or an alias, whatever the case, spaces and punctuation."""
    return _by_name(sheets).get(header_key(name)) or _by_translation(sheets).get(name_key(name))


def find_column(columns: tuple[Column, ...], name: str) -> Column | None:
    """Find a column by its name in any language or an alias, whatever the case, spaces and punctuation."""
    return _by_name(columns).get(header_key(name)) or _by_translation(columns).get(name_key(name))
