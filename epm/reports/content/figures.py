"""How figures are written, and which of a plan's labelled figures come first."""

from collections.abc import Iterable

from epm.inputs.base.report import listed
from epm.language import ENGLISH, current_language, number_text, tr, tr_context, tr_name
from epm.reports.content.parts import Figure, Figures
from epm.results import Results
from epm.results.frames import decimals_for
from epm.results.headlines import Headline, headlines, rounded
from epm.results.wording import VERDICTS, shown_unit

_OF_THE_SOLVE = ("Status", "Gap", "Variant", "Audit")
_GOOD = ("optimal", "passed", "met")
_SIGNS = {"USD": "$", "$": "$", "EUR": "€", "€": "€"}


def money(amount: float, unit: str) -> str:
    """Writes money for a sentence. `unit` is that of a result table, such as `USD million` or `USD/MWh`."""
    currency = unit.removesuffix(" million")
    if current_language() == ENGLISH:  # which counts in millions, however large the sum
        return f"{rounded(amount)} {unit}" if currency == unit else f"{currency} {rounded(amount)} million"
    if currency == unit:
        return f"{rounded(amount)}\xa0{price_unit(unit)}"
    sign = _SIGNS.get(currency, f"\xa0{currency}")
    if abs(amount) >= 999.5:
        return tr_context("thousand millions, before a currency", "{amount} bn", amount=rounded(amount / 1000)) + sign
    return tr_context("millions, before a currency", "{amount} m", amount=rounded(amount)) + sign


def price_unit(unit: str) -> str:
    """Writes a unit such as `USD/MWh` for a sentence, with the currency as `money` writes it."""
    currency, slash, per = shown_unit(unit).partition("/")
    return unit if current_language() == ENGLISH else _SIGNS.get(currency, currency) + slash + per


def joined(items: Iterable[object], most: int = 6) -> str:
    """Lists things for a sentence, with "and" before the last. Beyond the `most`, they are only counted."""
    *others, last = words = list(map(str, items))
    return (
        tr("{others} and {last}", others=listed(others, most), last=last)
        if 1 < len(words) <= most
        else listed(words, most)
    )


def with_decimals(value: float, decimals: int) -> str:
    return number_text(round(value, decimals) + 0.0, f",.{decimals}f")


def decimals_of(line: Headline) -> int:
    if line.unit == "%":
        return 1 if line.name == "Least reserve margin" else 3
    return decimals_for(abs(float(line.value)))


def is_good(line: Headline) -> bool:
    return line.value in _GOOD


def is_bad(line: Headline) -> bool:
    return line.name in VERDICTS and not is_good(line)


def figure_of(line: Headline) -> Figure:
    """Returns a labelled figure as it is shown, in the language in use."""
    if isinstance(line.value, str):
        text = tr_name(line.value) if line.name in VERDICTS else line.value
    else:
        text = with_decimals(line.value, decimals_of(line))
    return Figure(tr(line.name.strip()), text, shown_unit(line.unit), line.remark, is_bad(line))


def figures_of(lines: Iterable[Headline]) -> Figures:
    return Figures(list(map(figure_of, lines)))


def labelled_figures(results: Results) -> tuple[list[Headline], list[Headline]]:
    """Returns the figures of the plan, and those of its solve and audit."""
    lines = headlines(results)
    of_the_solve = [line for line in lines if line.name in _OF_THE_SOLVE]
    of_the_plan = (line for line in lines if line.name not in _OF_THE_SOLVE)
    return sorted(of_the_plan, key=lambda line: line.name == "Hydro conditions"), of_the_solve
