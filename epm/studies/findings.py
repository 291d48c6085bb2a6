"""What a study of several solves has found, ready to be printed or written as a workbook."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from epm.results import Results
from epm.results.headlines import Headline

Chart = tuple[str, str, pd.DataFrame]  # its title, its unit, and a row of figures for each series


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """`findings["Costs"]` is one of `tables`. `figures` are what --json prints, and `plans` any that it made.

    The other fields are not a public interface.
    """

    name: str
    currency: str
    tables: dict[str, pd.DataFrame]
    warnings: list[str]
    notes: dict[str, str]  # what each table holds
    headlines: list[Headline] = field(default_factory=list)
    reading: tuple[str, ...] = ()  # how the figures are meant
    printed: tuple[str, ...] = ()  # the tables that the summary shows
    charts: list[Chart] = field(default_factory=list)
    source: Path | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    plans: dict[str, Results] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(f"There is no table '{name}'. There are: {', '.join(self.tables)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {', '.join(self.tables)}>"
