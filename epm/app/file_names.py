"""The names that the app allows for a file that it writes. They must also be valid on Windows."""

import re
from pathlib import Path

from epm.app.folder import is_workbook
from epm.case.problems import refusal
from epm.language import tr

_NOT_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE)
_MOST_LETTERS = 100  # in the name of a new workbook, since Excel cannot open a long path


def is_file_name(name: str) -> bool:
    """Whether every system allows this as the name of a file."""
    return 0 < len(name.encode(errors="replace")) <= 200 and not _NOT_A_NAME.search(name)


def workbook_name(typed: str) -> str:
    """Returns the file name of a new workbook, from a name that was typed with or without .xlsx."""
    name = re.sub(r"\.xlsx$", "", typed, flags=re.IGNORECASE) + ".xlsx"
    if not (is_file_name(name) and is_workbook(name) and len(name) <= _MOST_LETTERS):
        message = tr("A workbook cannot be named '{text}'.", text=typed) if typed else tr("The workbook has no name.")
        raise refusal("", message, tr("Type a short name of letters, digits and spaces."))
    return name


def new_workbook(folder: Path, typed: str) -> Path:
    """Returns the path of a new workbook, which must not exist yet."""
    if (path := folder / workbook_name(typed)).exists():
        raise refusal(path.name, tr("The file exists already."), tr("Choose another name."))
    return path
