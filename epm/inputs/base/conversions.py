"""Converting from the unit that a planner wrote to the unit of a column.

Pint gives the sizes of the units, but never sees what was typed: to Pint, mt is a millitonne, kt is a knot, a ton is
907 kg and a year has 365.25 days. Nor is it enough that the dimensions agree, since Fixed O&M in $/MWh would
then pass for $/MW-year. So a unit is split into terms, and each must be of the same kind as the column's own term.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from epm.inputs.base.grids import BadValue
from epm.language import tr, tr_noop
from epm.schema.settings import FUEL_PER_MWH
from epm.schema.units import english_unit

HEAT_RATE = "{fuel}/MWh"
# Counts and ratios. A LOLE in days is not 24 times one in hours, and a step's Weight in days depends on its Length.
_NEVER_CONVERTED = ("h/year", "days/year", "MWh/MWh", "MW/MW", "local/$", "pu")
# Amounts for one year, in which "per year" goes without saying.
_YEARLY = ("t/year", "GWh/year", "{fuel}/year", "$/year", "weeks/year", "GWh")
_EFFICIENCY = re.compile(r"(?:%|percent|eff\.?|efficiency|[ ,]|in|en)+", re.IGNORECASE)


class _Term(NamedTuple):
    kind: str
    unit: str  # as Pint spells it
    times: float = 1
    is_output: bool = False  # as in MWhe, which cannot be fuel


def _spelt(kind: str, units: Mapping[str, str]) -> dict[str, _Term]:
    return {spelling: _Term(kind, unit) for spellings, unit in units.items() for spelling in spellings.split()}


_PREFIXES = ("", "k", "M", "G", "T")
_TERMS = {
    **_spelt("power", {f"{p.lower()}w {p.lower()}we": f"{p}W" for p in _PREFIXES}),
    **_spelt("electricity", {f"{p.lower()}wh": f"{p}Wh" for p in _PREFIXES}),
    **{f"{p.lower()}whe": _Term("electricity", f"{p}Wh", is_output=True) for p in _PREFIXES},
    **_spelt("inertia", {"mws": "MJ", "gws": "GJ"}),
    **_spelt("heat", {f"{p.lower()}wh_th": f"{p}Wh" for p in _PREFIXES}),
    **_spelt("heat", {f"{p.lower()}j": f"{p}J" for p in (*_PREFIXES, "P")}),
    **_spelt("heat", {"btu": "Btu_it", "kbtu": "kBtu_it", "mmbtu dth": "MBtu_it", "tbtu": "TBtu_it"}),
    **_spelt("heat", {"kcal": "kcal_it", "mcal": "Mcal_it", "gcal": "Gcal_it"}),
    **_spelt("heat", {"toe": "toe", "ktoe": "ktoe", "mtoe": "Mtoe"}),
    **dict.fromkeys(("therm", "therms"), _Term("heat", "Btu_it", 1e5)),
    **_spelt("mass", {"g": "g", "kg": "kg", "t tonne tonnes": "t", "kt": "kilotonne"}),
    **_spelt("mass", {"Mt": "megatonne", "gt": "gigatonne"}),
    **_spelt("mass", {"lb lbs": "lb", "short_ton": "short_ton"}),
    **_spelt("length", {"km": "km", "mi mile miles": "mile"}),
    **_spelt("clock", {"s sec second seconds": "s", "min mins minute minutes": "min", "h hr hrs hour hours": "h"}),
    **_spelt("calendar", {"d day days": "day", "week weeks": "week", "a y yr yrs year years annum": "common_year"}),
    **dict.fromkeys(("mo", "month", "months"), _Term("calendar", "common_year", 1 / 12)),
}
_YEAR = _TERMS["year"]
_RESPELT = (  # so that each term is one word
    (r"\s+per\s+", "/"),
    (r"[ /]p\.?a\.?$", "/year"),
    (r"[ _-]?CO2(?:-?eq?)?", ""),
    (r"metric ton(?:ne)?s?", "t"),
    (r"short tons?", "short_ton"),
    (r"(?<=Wh)[ _-]?(?:thermal|th|fuel)\b", "_th"),
    (r"(?<=W)(?=yr|year)", "-"),
)
_SCALES = {
    **dict.fromkeys(("k", "thousand", "thousands", "'000", "000"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "million", "millions"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions", "md", "mds"), 1e9),
}
_SCALE = "|".join(_SCALES)
_CURRENCIES = {  # by key: how the currency is written, and how its hundredth is
    "usd": (r"us ?\$|\$ ?us|usd|(?:us )?dollars?", r"(?:us ?|usd ?|\$ ?)?(?:¢|ct|cents?)|(?:us ?|usd ?)?c"),
    "eur": (r"€|eur|euros?", r"(?:€ ?|euro? ?)?(?:c|ct|cents?)|c€"),
    "gbp": (r"£|gbp", r"p|pence"),
}
_ANY_MONEY = re.compile(r"[$€£¥₹¢]|\b[kM]?[A-Z]{3}\b|(?i:\b(?:c|ct|p|pence|cents?|mills?|euros?|dollars?|usd|eur)\b)")
_SCALED_CURRENCY = re.compile(
    r"\b[kKmM](?:[$€£]|[A-Z]{3})|[$€£][kKmM]|\b[kKmM]\b|\b000"
    r"|(?i:thousand|million|billion|millier|milliard|\bmds?\b)"
)
_AMBIGUOUS = {
    "mt": tr_noop("It could be tonnes or millions of tonnes. Write t or Mt."),
    "mbtu": tr_noop("It could be a thousand Btu or a million. Write kBtu or MMBtu."),
    **dict.fromkeys(("ton", "tons"), tr_noop("A ton could be metric or short. Write t or short ton.")),
}
_AMOUNT_OF_FUEL = re.compile(r"\b(?:[kM]?t|kg|tonnes?|l|lit(?:re|er)s?|bbl|gal|N?m3|[mb]cm|m*s?cfd?)\b", re.IGNORECASE)


class NotConverted(Exception):
    """A unit cannot be converted. `reason` is what can be said beyond that, in whole sentences."""

    def __init__(self, reason: str = "") -> None:
        super().__init__(reason)
        self.reason = reason


class OtherCurrency(NotConverted):
    """A unit seems to be money in a currency other than the case's."""


@dataclass(frozen=True)
class Conversion:
    """How the numbers that are stated in the unit `written` become numbers in the unit `expected`."""

    written: str
    expected: str
    factor: float
    is_efficiency: bool = False  # the heat rate is then the factor divided by the efficiency

    def of(self, number: float, is_percent: bool = False) -> float:
        """Convert a number. `is_percent` says that it had a % sign, and so is a share already."""
        if not self.is_efficiency:
            return float(f"{number * self.factor:.15g}")  # 1.1 $/kW is 1100 $/MW, to the last bit
        share = number / 100 if number > 1 and not is_percent else number  # no plant has an efficiency under 1 %
        if not 0 < share <= 1:
            remedy = tr("Type one above 0 and up to 100%. For a plant that burns nothing, leave the cell blank.")
            raise BadValue(tr("The efficiency is {share:g} %.", share=100 * share), remedy)
        return self.factor / share


class Money(NamedTuple):
    name: str  # of the case's currency, as it was typed
    key: str


@cache
def find_conversion(written: str, unit: str, fuel: str, money: Money) -> Conversion:
    """Find the conversion to a column's unit, in which {fuel} is not yet filled in. Raises `NotConverted`."""
    expected = unit.format(fuel=fuel)
    if unit == HEAT_RATE and _EFFICIENCY.fullmatch(english_unit(written)):
        return Conversion(written, expected, FUEL_PER_MWH[fuel], is_efficiency=True)
    if not unit or unit in _NEVER_CONVERTED:
        raise NotConverted
    wanted = _terms(unit.format(fuel="MWh_th" if fuel == "MWh" else fuel), money)
    try:
        given = _terms(english_unit(written), money)
    except OtherCurrency as refusal:  # MVA looks like one too
        raise NotConverted(refusal.reason if wanted[0].kind in ("money", "local") else "") from None
    except NotConverted as refusal:
        raise NotConverted(refusal.reason or _hint(written, unit)) from None
    if unit in _YEARLY and all(terms[1:] in ([], [_YEAR]) for terms in (given, wanted)):
        given, wanted = given[:1], wanted[:1]
    if len(given) != len(wanted):
        raise NotConverted
    above, *below = (
        _ratio(*pair, is_above=not at, is_fuel_in_wh=fuel == "MWh" or unit == HEAT_RATE, hint=_hint(written, unit))
        for at, pair in enumerate(zip(given, wanted, strict=True))
    )
    for ratio in below:
        above /= ratio
    return Conversion(written, expected, float(f"{above:.14g}"))


def _hint(written: str, unit: str) -> str:
    if "{fuel}" in unit and _AMOUNT_OF_FUEL.search(written.partition("/")[2] if "/{fuel}" in unit else written):
        return tr("A mass or a volume of fuel cannot be converted without the fuel's heat content.")
    return ""


def _ratio(given: _Term, wanted: _Term, *, is_above: bool, is_fuel_in_wh: bool, hint: str) -> float:
    """Return how many of the wanted term make the given one. `is_above` is for the term above the stroke."""
    kinds = given.kind, wanted.kind
    if kinds == ("electricity", "heat"):
        if given.is_output:
            raise NotConverted(tr("That is a unit of the output, where this column has one of the fuel."))
        if not is_fuel_in_wh:
            raise NotConverted(
                tr("It could be energy of the fuel or of the output. For the fuel, write such as MWh_th.")
            )
    elif kinds == ("heat", "electricity"):
        if not is_above:  # a cost per GJ is most often one per GJ of fuel
            raise NotConverted(tr("This column goes by the output, and not by the fuel."))
    elif given.kind != wanted.kind and not (is_above and {*kinds} == {"clock", "calendar"}):
        raise NotConverted(hint)
    size = 1.0 if given.unit == wanted.unit else float(_registry().Quantity(1.0, given.unit).m_as(wanted.unit))
    return size * given.times / wanted.times


@cache
def _registry() -> Any:
    import pint  # which takes longer to load than a small case takes to read

    return pint.UnitRegistry()


def _terms(unit: str, money: Money) -> list[_Term]:
    """Split a unit into the term above the stroke, and those below it, of which a time comes last."""
    unit = unicodedata.normalize("NFKC", unit).strip()
    for pattern, spelling in _RESPELT:
        unit = re.sub(pattern, spelling, unit, flags=re.IGNORECASE)
    first, _, rest = unit.partition("/")
    below = [_term(word) for word in re.split(r"[-\u2010-\u2013/·⋅*. ()]+", rest) if word]
    below.sort(key=lambda term: term.kind in ("clock", "calendar"))
    return [_above(first.strip(), money, is_per_wh=any(term.kind == "electricity" for term in below)), *below]


def _term(word: str) -> _Term:
    if term := _TERMS.get(word) or _TERMS.get(word.lower()):
        return term
    raise NotConverted(tr(_AMBIGUOUS.get(word.lower(), "")))


def _above(text: str, money: Money, is_per_wh: bool) -> _Term:
    """Read the term above the stroke, which may be money, and may have a scale such as million."""
    spaced = " ?".join(map(re.escape, money.key or money.name))  # FCFA is also written F CFA
    whole, hundredth = _CURRENCIES.get(money.key, (spaced, None))
    if hundredth and re.fullmatch(hundredth, text, re.IGNORECASE):
        return _Term("money", "", 0.01)
    if money.key == "usd" and is_per_wh and text.lower() in ("mill", "mills"):
        return _Term("money", "", 0.001)
    for kind, names in (("money", rf"{re.escape(money.name)}|{whole}|\$"), ("local", "local")):
        if re.fullmatch(names, text, re.IGNORECASE):
            return _Term(kind, "")
        if found := re.fullmatch(rf"({_SCALE}) ?(?:of )?(?:{names})|(?:{names}),? ?({_SCALE})", text, re.IGNORECASE):
            if found[1] == "m" and is_per_wh:
                raise NotConverted(tr("The m could be mills or millions. Write the word in full."))
            if (found[1] or "").lower() == "billions" and " of " not in text.lower():
                raise NotConverted(tr("In French, a billion is a thousand milliards. Write bn, or milliards."))
            if kind == "money" and _SCALED_CURRENCY.search(money.name):
                raise NotConverted(tr("The Currency of the case, {money}, has a scale of its own.", money=money.name))
            return _Term(kind, "", _SCALES[(found[1] or found[2]).lower()])
    scale, _, word = text.rpartition(" ")
    if word.lower() not in (*_TERMS, *_AMBIGUOUS) and _ANY_MONEY.search(text):
        raise OtherCurrency(
            tr("The currency of the case is {money}, and epm does not convert currencies.", money=money.name)
        )
    if scale and (scale.lower() not in _SCALES or len(scale) < 3):  # m t could be anything
        raise NotConverted
    term = _term(word)
    return term._replace(times=term.times * _SCALES.get(scale.lower(), 1))
