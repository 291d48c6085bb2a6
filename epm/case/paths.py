"""The default paths of output files."""

import re
from pathlib import Path


def default_output(case: Path, what: str = "results", suffix: str = ".xlsx") -> Path:
    """Returns a path beside a workbook. For a study that is a folder, it returns one in the working directory."""
    case = case if case.name not in ("", "..") else case.resolve()
    if not case.is_file():
        return Path(f"{case.name}_{what}{suffix}")
    name = f"{case.stem}_{what}{suffix}"
    return Path(f"{case.resolve().parent.name}_{name}") if case.suffix.lower() == ".csv" else case.with_name(name)


def file_part(name: str | None) -> str:
    """Turns the name of a scenario or a project into a part of a file name that any system allows."""
    return re.sub(r"[^\w.-]+", "_", name).strip("_.")[:60] + "_" if name else ""
