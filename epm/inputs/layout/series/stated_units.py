"""The unit that a download states for its values, with or without brackets: Load in kW, price_eur_mwh, Flow (m3/s)."""

import re

from epm.schema.columns import Kind, Sheet

_MONEY = r"US\$|[$€£¢]|euros?|cents?|pence|ct|c|p|(?!per)[a-z]{3}"  # the last is a code, such as PLN
_PRICE = rf"(?:(?P<money>{_MONEY})(?: ?/ ?|[ _]per[ _]|_)|per[ _])(?P<per>[kMG]Wh|MMBtu|GJ|therm|t)"
_CURRENCY = r"US\$|[$€£¢]|EUR|USD|GBP|euros?|cents?|pence"
_AMOUNT = r"[kMGT]?Wh?|(?:kilo|giga)?watts?|[kMG]VAr?|p\.?u|%|[hM]?m[3³](?:[/_]?[shd])?|cumecs?|cms|cfs|MCM"
_IN_BRACKETS = re.compile(r"[\[(]([^\[(]*(?:Wh?|%)|[^\[(]*/(?:s|sec|h|d|day))[\])]")


def stated_unit(text: str, sheet: Sheet) -> tuple[str, str]:
    """Split a header or a title into its unit, which may be empty, and the rest of the text."""
    assert sheet.value
    if found := _IN_BRACKETS.search(text):
        return found[1], text.replace(found[0], " ")
    if sheet.value.kind is Kind.SHARE:  # a profile may be called Turbine 3 MW
        return "", text
    is_price = sheet.value.name == "Price"
    for pattern in (_PRICE, _CURRENCY) if is_price else (_AMOUNT,):
        if found := re.search(rf"(?<![^\W\d_])(?:{pattern})(?![^\W_])", text, re.IGNORECASE):
            if pattern is _PRICE:
                unit = f"{found['money'] or '$'}/{found['per']}"
            else:
                unit = f"{found[0]}/MWh" if is_price else found[0]
            return unit, f"{text[: found.start()]} {text[found.end() :]}"
    return "", text


def is_unit_header(header: str) -> bool:
    return header.lower() in ("unit", "units", "uom", "currency", "unité", "unités", "devise", "monnaie")
