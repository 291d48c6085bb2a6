"""The tables of the older folder layouts, presented as those of version 9."""

from typing import TYPE_CHECKING

from epm.case.problems import refusal
from epm.importers.source import SourceTable

if TYPE_CHECKING:
    from epm.importers.folder import Folder


def presented(folder: "Folder", name: str, needed: bool) -> SourceTable | None:
    """None if the study's table has the version 9 layout already."""
    if folder.dialect.layout != "base":
        raise refusal(folder.config, f"This is a study in {folder.dialect.title}, which cannot be read.", "")
    return None
