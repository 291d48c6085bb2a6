"""The whole model as an LP or MPS file, in the planner's names. Its objective is the NPV, in the case's currency."""

import mmap
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.held_files import discard, move, with_retries
from epm.case.time import PeriodIndex
from epm.model.part import Key
from epm.solver.backends.highs import Highs
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, Program, join

_LONGEST = 90  # CBC reads no name of more than 100 letters


def write_model_file(case: Case, parts: list[Compiled], suffix: str, path: Path) -> None:
    program, places = join([(part.program, part.links) for part in parts])
    words = _Words(case)
    columns = np.full(len(program.cost), "own_variable", dtype=object)
    rows = np.empty(len(program.row_lower), dtype=object)
    first = 0
    for part, place in zip(parts, places, strict=True):
        words.fill(columns, place, part.columns, part.period)
        words.fill(rows, first + np.arange(len(part.program.row_lower)), part.rows, part.period)
        first += len(part.program.row_lower)
    written = path.with_suffix(suffix)  # HiGHS goes by the suffix
    try:
        highs = Highs(_without_offset(program), scale=1.0)
        highs.write(written, _distinct([*columns, "settled_costs"]), _distinct(rows.tolist()))
        if suffix == ".lp":
            _spell_out_sections(written)
        move(written, path)
    finally:
        discard(written)


def _spell_out_sections(path: Path) -> None:
    """CBC takes HiGHS's short headings for variables, and then solves in any amounts without a word."""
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
    """Solvers do not agree on how a file gives a constant cost, so it is the cost of a column that is held at 1."""
    return replace(
        program,
        matrix=sparse.hstack([program.matrix, sparse.csc_array((len(program.row_lower), 1))], format="csc"),
        lower=np.r_[program.lower, 1],
        upper=np.r_[program.upper, 1],
        integer=np.r_[program.integer, False],
        cost=np.r_[program.cost, program.offset],
        offset=0.0,
    )


class _Words:
    """Names such as output(New_gas,2030,Wet,Weekday,18)."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._steps = [",".join(map(_plain, case.time.label(step))) for step in range(len(case.time))]

    def fill(self, names: Any, place: Positions, families: dict[str, Labels], period: int | None) -> None:
        for family, labels in families.items():
            for key, at in zip(labels.keys, place[labels.at].tolist(), strict=True):
                names[at] = f"{family}({','.join(self._of(family, key, period))[: _LONGEST - len(family)]})"

    def _of(self, family: str, key: Key, period: int | None) -> list[str]:
        case, words = self._case, []
        is_dated = any(isinstance(part, PeriodIndex) for part in key)
        for at, part in enumerate(key):
            if isinstance(part, PeriodIndex):
                words.append(str(case.periods[part].year))
            elif not isinstance(part, int):
                words.append(_plain(str(part)))
            elif asset := case.assets.get(key[max(at - 2, 0) : at]):
                words.append(f"from_{asset.vintages[part].start:.0f}")
            elif period is not None and not is_dated and family != "own_rule":
                words.append(f"{case.periods[period].year},{self._steps[part]}")
            else:
                words.append(str(part + 1))  # the number of a season, a day or a rule
        return words


@cache
def _plain(text: str) -> str:
    """The formats allow only some of ASCII. Accents are dropped, and other letters given by their code."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    coded = re.sub(r"[^\W\x00-\x7f]", lambda letter: f"u{ord(letter[0]):x}", bare)
    return re.sub(r"[^A-Za-z0-9.]+", "_", coded).strip("_")


def _distinct(names: list[str]) -> list[str]:
    """Names that came out alike are numbered."""
    counts, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        if counts[name] > 1:
            seen[name] += 1
            names[at] = f"{name}#{seen[name]}"
    return names
