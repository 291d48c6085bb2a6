"""Where what is made from a case goes, unless it is told."""

from pathlib import Path


def default_output(case: Path, what: str = "results", suffix: str = ".xlsx") -> Path:
    """Beside a workbook. A study's own folder is left alone."""
    case = case if case.name not in ("", "..") else case.resolve()
    if case.is_file() and case.suffix.lower() != ".csv":
        return case.with_name(f"{case.stem}_{what}{suffix}")
    return Path(
        f"{case.resolve().parent.name}_{case.stem}_{what}{suffix}" if case.is_file() else f"{case.name}_{what}{suffix}"
    )
