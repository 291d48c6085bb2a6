"""The whole model as an LP or MPS file, in the planner's names. Its objective is the NPV, in the case's currency."""

import mmap
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.held_files import discard, move, with_retries
from epm.solver.backends.highs import Highs
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.naming import Index, names_of
from epm.solver.matrices.program import Program, join

_LONGEST = 90  # CBC reads no name of more than 100 letters


def write_model_file(case: Case, parts: list[Compiled], suffix: str, path: Path) -> None:
    program, places = join([(part.program, part.links) for part in parts])
    names = names_of(case, parts, places)
    columns = [_written(*names.columns[at]) for at in range(len(program.cost))]
    rows = [_written(*names.rows[at]) for at in range(len(program.row_lower))]
    written = path.with_suffix(suffix)  # HiGHS goes by the suffix
    try:
        highs = Highs(_without_offset(program), scale=1.0)
        highs.write(written, _distinct([*columns, "settled_costs"]), _distinct(rows))
        if suffix == ".lp":
            _spell_out_sections(written)
        move(written, path)
    finally:
        discard(written)


def _spell_out_sections(path: Path) -> None:
    """Writes the integer headings in full. CBC takes HiGHS's short ones for variables, and solves the LP relaxation."""
    with with_retries(lambda: path.open("rb+")) as file:
        with mmap.mmap(file.fileno(), 0) as text:
            start = text.rfind(b"\nbin") + 1
            tail = text[start:]
        sections = re.fullmatch(rb"bin\s(.*?)^gen\s(.*?)^semi\s+end\s*", tail, re.DOTALL | re.MULTILINE)
        assert sections
        file.truncate(start)
        file.seek(start)
        for heading, names in zip((b"binary\n", b"general\n"), sections.groups(), strict=True):
            file.write(heading + names if names.strip() else b"")
        file.write(b"end\n")


def _without_offset(program: Program) -> Program:
    """Moves the constant cost to a column that is fixed at 1, since solvers read a file's constant differently."""
    return replace(
        program,
        matrix=sparse.hstack([program.matrix, sparse.csc_array((len(program.row_lower), 1))], format="csc"),
        lower=np.r_[program.lower, 1],
        upper=np.r_[program.upper, 1],
        integer=np.r_[program.integer, False],
        cost=np.r_[program.cost, program.offset],
        offset=0.0,
    )


def _written(family: str, index: Index) -> str:
    """A name such as output(New_gas,2030,Wet,Weekday,18)."""
    return f"{family}({','.join(_plain(str(item)) for item in index)[: _LONGEST - len(family)]})"


@cache
def _plain(text: str) -> str:
    """Reduces a name to the ASCII that the formats allow. Accents are dropped, and other letters become codes."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    coded = re.sub(r"[^\W\x00-\x7f]", lambda letter: f"u{ord(letter[0]):x}", bare)
    return re.sub(r"[^A-Za-z0-9.]+", "_", coded).strip("_")


def _distinct(names: list[str]) -> list[str]:
    """Numbers the names that have become equal."""
    counts, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        if counts[name] > 1:
            seen[name] += 1
            names[at] = f"{name}#{seen[name]}"
    return names
