"""Gives messages the names and words of a workbook in the language in use."""

from collections.abc import Iterable

from epm.inputs.base.report import nearest
from epm.language import tr_context
from epm.schema.columns import Column, Names, Sheet


def nearest_name(text: str, known: Iterable[Sheet | Column], cutoff: float = 0.0) -> str | None:
    """Returns the name, in English or in the language in use, that is spelt most like `text`."""
    return nearest(text, (name for each in known for name in (each.name, each.label)), cutoff)


def key_label(column: Column) -> str:
    """Returns what a column is called within a sentence: its key in English, and else its translated name."""
    return column.key if column.label == column.name else column.label


def noun(names: Names | None) -> str:
    """Returns what one name of a list is called, such as `zone`."""
    nouns: dict[Names | None, str] = {
        Names.ZONE: tr_context("kind of name", "zone"),
        Names.COUNTRY: tr_context("kind of name", "country"),
        Names.SEASON: tr_context("kind of name", "season"),
        Names.DAY: tr_context("kind of name", "day"),
        Names.STEP: tr_context("kind of name", "step"),
        Names.TECHNOLOGY: tr_context("kind of name", "technology"),
        Names.TECHNOLOGY_GROUP: tr_context("kind of name", "technology group"),
        Names.FUEL: tr_context("kind of name", "fuel"),
        Names.PLANT: tr_context("kind of name", "plant"),
        Names.PROFILE: tr_context("kind of name", "profile"),
        Names.LINE: tr_context("kind of name", "line"),
        Names.LINE_GROUP: tr_context("kind of name", "line group"),
        Names.EXTERNAL_ZONE: tr_context("kind of name", "external zone"),
        Names.ASSET: tr_context("kind of name", "asset"),
        Names.CARRIER: tr_context("kind of name", "carrier"),
        Names.POLLUTANT: tr_context("kind of name", "pollutant"),
        Names.LIMIT: tr_context("kind of name", "limit"),
        Names.PRODUCT: tr_context("kind of name", "product"),
        Names.SERIES: tr_context("kind of name", "series"),
    }
    return nouns[names]
