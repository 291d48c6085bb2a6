"""The options of an import. They are apart from the importers, which an ordinary case need not load."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Reading:
    """The user's options for reading a World Bank study."""

    corrected: bool = False
    resources: Path | None = None
    dialect: str | None = None
