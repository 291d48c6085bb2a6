"""What a study of several solves has found, ready to be printed or written as a workbook."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

from epm.case import Case
from epm.language import current_language, labelled, tr, tr_context
from epm.results import Results
from epm.results.frames import with_units
from epm.results.headlines import Headline

Chart = tuple[str, str, pd.DataFrame]  # its title, its unit, and a row of figures for each series


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The result of a study of several solves. `findings["Costs"]` is one of its `tables`.

    `figures` holds what --json prints, and `plans` holds any plans that the study made. The other fields are not a
    public interface.
    """

    name: str
    currency: str
    tables: dict[str, pd.DataFrame]
    warnings: list[str]
    notes: dict[str, str]  # what each table holds
    headlines: list[Headline] = field(default_factory=list)
    reading: tuple[str, ...] = ()  # paragraphs on how to read the figures
    printed: tuple[str, ...] = ()  # the tables that the summary shows
    charts: list[Chart] = field(default_factory=list)
    source: Path | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    plans: dict[str, Results] = field(default_factory=dict)
    language: str = field(default_factory=current_language)  # the code of the one that its sentences are in
    sentences: tuple[str, ...] = ()  # what it has found, which is said first
    is_of_other_input: bool = False  # whether the plan that it checks was made from another input

    @classmethod
    def of(
        cls,
        case: Case,
        topic: str,
        tables: dict[str, pd.DataFrame],
        warnings: list[str],
        notes: Mapping[str, str],
        headlines: list[Headline],
        reading: Iterable[str],
        *more: Any,
        **named: Any,
    ) -> Self:
        """Makes findings with the name, currency and source of a case. `$` in a header becomes that currency.

        `notes` and `reading` are marked messages, which are translated here.
        """
        tables = {name: with_units(case, table) for name, table in tables.items()}
        named["source"] = case.source
        name, texts = labelled(case.settings.name, topic), (translated(notes), headlines, tuple(map(tr, reading)))
        return cls(name, case.settings.currency, tables, warnings, *texts, *more, **named)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(f"There is no table '{name}'. The tables are: {', '.join(self.tables)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {', '.join(self.tables)}>"


def translated(notes: Mapping[str, str]) -> dict[str, str]:
    """Translates the marked notes on tables."""
    return {table: tr(note) for table, note in notes.items()}


def figure_or_text(name: str, value: float | None, unit: str, remark: str, text: str = "") -> Headline:
    """Makes a headline that shows `text` or "none", and no unit, if there is no figure."""
    return (
        Headline(name, text or tr_context("no figure", "none"), "", remark)
        if value is None
        else Headline(name, value, unit, remark)
    )
