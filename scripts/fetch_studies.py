"""Lay out the World Bank's public studies for the tests and benchmarks.

python scripts/fetch_studies.py FOLDER [--url URL] [--template-url URL]

Then set EPM_REFERENCE_DATA to FOLDER. It needs git 2.35 or later. What FOLDER already has is left as it is.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import openpyxl
from python_calamine import CalamineWorkbook

URL = "https://github.com/ESMAP-World-Bank-Group/EPM"
TEMPLATE_URL = "https://github.com/worldbank/EPM"


class Source(NamedTuple):
    """A folder or file at one commit, and the other paths that it needs. All are relative to one folder."""

    commit: str
    path: str
    needs: tuple[str, ...] = ("resources",)


STUDIES = {
    "mozambique": Source("04384c6a", "input/data_moz"),
    "libya": Source("eb45e89e", "input/data_libya"),
    "east-africa": Source("9f388c4e", "input/data_eapp"),
    "west-africa": Source("00289cc5", "input/data_wapp"),
    "southern-africa": Source("7940622b", "input/data_sapp_june26", ("resources", "input/config.csv")),
    "zimbabwe": Source("7940622b", "input/data_zim", ("resources", "input/config.csv")),
    "pan-arab": Source("bf7bf45b", "input/data_pan_arab"),
    "turkiye": Source("9b8d9685", "input/data_turkiye"),
    "bangladesh": Source("5cd0ee66", "input/data_test"),
    "bosnia": Source("2c233e8a", "input/data_westbalkans"),
    "southern-africa-beta": Source("10a968e8", "input/data_test_region", ("input/config.csv",)),
    "gambia": Source("75ee7bb0", "input/data_gambia", ("input/config.csv",)),
    "west-africa-flat": Source(
        "43bfcbb9",
        "input/data",
        ("input/config.csv", "input/scenario_baseline.csv", "input/scenarios_specification.csv"),
    ),
}
TEMPLATE = Source("be0c959", "WB_EPM_8_5.xlsb", ())
TEMPLATE_VALUES = "workbook_v8_5.xlsx"
# The World Bank published East Africa's results for these years, but no config that selects them.
EAST_AFRICA_YEARS = {"2026": [2026], "2026_2040": list(range(2026, 2041, 2))}


class FetchError(Exception):
    """A repository cannot be read, or lacks what is expected."""


def git(folder: Path, *arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise FetchError(f"The command git {arguments[0]} failed: {done.stderr.strip()}")
    return done.stdout


@cache
def clone(url: str, scratch: Path) -> Path:
    """Clones the history of a repository. The contents of files are downloaded only when they are checked out."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    settings = ("-c", "core.autocrlf=false", "-c", "core.longpaths=true")
    git(Path.cwd(), "clone", "--quiet", "--no-checkout", "--filter=blob:none", *settings, "--", url, str(folder))
    return folder


def check_out(repository: Path, source: Source) -> Path:
    """Checks out a source, and returns the folder that its paths are relative to.

    That folder is searched for, so it need not be the same in every commit. The one nearest the top is taken.
    """
    paths = git(repository, "ls-tree", "-r", "-t", "-z", "--name-only", source.commit).split("\0")
    found = [path.removesuffix(source.path) for path in paths if f"/{path}".endswith(f"/{source.path}")]
    if not found:
        raise FetchError(f"The commit {source.commit} has no {source.path}.")
    base = min(found, key=lambda path: path.count("/"))
    wanted = [base + path for path in (source.path, *source.needs)]
    if lacking := [path for path in wanted if path not in paths]:
        raise FetchError(f"The commit {source.commit} has no {', '.join(lacking)}.")
    git(repository, "sparse-checkout", "set", "--no-cone", *(f"/{path}" for path in wanted))
    git(repository, "checkout", "--quiet", "--detach", source.commit)
    return repository / base


def add_east_africa_configs(folder: Path) -> None:
    """Writes copies of the study's config that select the years of the published runs."""
    config = (folder / "config.csv").read_bytes()
    for name, years in EAST_AFRICA_YEARS.items():
        changed, count = re.subn(rb"(?m)(?<=,y,)[^,\r\n]+(?=\r?$)", f"y_{name}.csv".encode(), config)
        if count != 1:
            raise FetchError("The config of East Africa does not have exactly one row for the years.")
        (folder / f"config_{name}.csv").write_bytes(changed)
        (folder / f"y_{name}.csv").write_bytes("".join(f"{cell}\n" for cell in ("y", *years)).encode())


def save_values(source: Path, target: Path) -> None:
    """Saves the cell values of a workbook as an .xlsx file, which the tests can edit. Error cells become blank."""
    # Recent versions of calamine ask for an argument that earlier ones refuse. Merged cells do not matter here.
    warnings.filterwarnings("ignore", "The default load_merged_cells")
    copy = openpyxl.Workbook(write_only=True)
    with CalamineWorkbook.from_path(source) as book:
        for name in book.sheet_names:
            sheet = copy.create_sheet(name)
            for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
                sheet.append([None if cell == "" else cell for cell in row])
    copy.save(target)


def fetch(name: str, source: Source, repository: Path, target: Path) -> None:
    """Writes a study, or one of the template's two files, to `target`."""
    base = check_out(repository, source)
    if name == TEMPLATE.path:
        shutil.copyfile(base / source.path, target)
    elif name == TEMPLATE_VALUES:
        save_values(base / source.path, target)
    else:
        for path in (source.path, *source.needs):
            copy = shutil.copytree if (base / path).is_dir() else shutil.copyfile
            copy(base / path, target / path)
        if name == "east-africa":
            add_east_africa_configs(target / source.path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="the studies go into its subfolder epm")
    parser.add_argument("--url", default=URL, help="the repository of the studies (default: %(default)s)")
    parser.add_argument("--template-url", default=TEMPLATE_URL, help="that of the template (default: %(default)s)")
    options = parser.parse_args()
    if not shutil.which("git"):
        parser.error("This script needs git, which is not installed.")

    folder = options.folder.resolve() / "epm"
    folder.mkdir(parents=True, exist_ok=True)
    wanted = {name: (source, options.url) for name, source in STUDIES.items()}
    wanted |= dict.fromkeys((TEMPLATE.path, TEMPLATE_VALUES), (TEMPLATE, options.template_url))
    status = 0
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        scratch = Path(temporary)
        for name, (source, url) in wanted.items():
            if (folder / name).exists():
                print(f"{name} is already there.")
                continue
            try:
                # A study gets its name only once it is complete, so that a second run repeats what failed.
                fetch(name, source, clone(url, scratch), scratch / name)
                (scratch / name).rename(folder / name)
                print(f"{name} is ready.")
            except FetchError as error:
                print(f"{name} could not be fetched. {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
