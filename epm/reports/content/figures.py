"""How figures are written, and which of a plan's labelled figures come first."""

from collections.abc import Iterable

from epm.inputs.base.report import listed
from epm.reports.content.parts import Figure, Figures
from epm.results import Results
from epm.results.frames import decimals_for
from epm.results.headlines import Headline, headlines

_OF_THE_SOLVE = ("Status", "Gap", "Variant", "Audit")
_GOOD = ("optimal", "passed", "met")


def rounded(value: float) -> str:
    """Writes a figure for a sentence: a whole number from 100 up, and otherwise three digits."""
    return (
        f"{value:,.0f}" if abs(value) >= 99.95 else f"{round(float(f'{value:.3g}'), 6) + 0.0:f}".rstrip("0").rstrip(".")
    )


def joined(items: Iterable[object], most: int = 6) -> str:
    """Lists things for a sentence, with "and" before the last. Beyond the `most`, they are only counted."""
    *others, last = words = list(map(str, items))
    return f"{listed(others, most)} and {last}" if 1 < len(words) <= most else listed(words, most)


def with_decimals(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def decimals_of(line: Headline) -> int:
    if line.unit == "%":
        return 1 if line.name == "Least reserve margin" else 3
    return decimals_for(abs(float(line.value)))


def is_good(line: Headline) -> bool:
    return line.value in _GOOD


def is_bad(line: Headline) -> bool:
    return line.name in ("Status", "Audit", "Target") and not is_good(line)


def text_of(line: Headline) -> str:
    return line.value if isinstance(line.value, str) else with_decimals(line.value, decimals_of(line))


def figures_of(lines: Iterable[Headline]) -> Figures:
    return Figures([Figure(line.name.strip(), text_of(line), line.unit, line.remark, is_bad(line)) for line in lines])


def labelled_figures(results: Results) -> tuple[list[Headline], list[Headline]]:
    """Returns the figures of the plan, and those of its solve and audit."""
    lines = headlines(results)
    of_the_solve = [line for line in lines if line.name in _OF_THE_SOLVE]
    of_the_plan = (line for line in lines if line.name not in _OF_THE_SOLVE)
    return sorted(of_the_plan, key=lambda line: line.name == "Hydro conditions"), of_the_solve
