"""The subjects of limits and observations that epm composes from users' names.

A subject is a key and a label of the result tables, so it is made in English, and translated where it is shown.
"""

import re

from epm.language import ENGLISH, current_language, tr_name, tr_name_noop
from epm.schema import SHEETS
from epm.schema.columns import Kind, find_sheet
from epm.schema.policies import CO2_BUDGETS, FUEL_BUDGETS
from epm.schema.projects import RETROFITS

IN_PLACE_OF, CLOSING = tr_name_noop("in place of {name}"), tr_name_noop("closing {name}")
OVER_YEARS = tr_name_noop("{name} from {first} to {last}")
IN_AREA, BETWEEN = tr_name_noop("{name} in {area}"), tr_name_noop("{sender} to {receiver}")
ALL = tr_name_noop("All")
GENERATION, TRADE = tr_name_noop("Generation"), tr_name_noop("Trade")

_FORMS = {
    RETROFITS.name: (IN_PLACE_OF, CLOSING),
    FUEL_BUDGETS.name: (OVER_YEARS,),
    CO2_BUDGETS.name: (OVER_YEARS,),
    GENERATION: (IN_AREA,),
    TRADE: (BETWEEN,),
}


def shown_subject(kind: str, subject: str) -> str:
    """Translates epm's own words in a subject. `kind` is the sheet of a limit, or the quantity that is observed."""
    if current_language() == ENGLISH or not isinstance(subject, str):
        return subject
    for form in _FORMS.get(kind, ()):
        if names := _names_in(subject, form):
            if form == IN_AREA:
                names = {key: tr_name(name) if name in (ALL, "System") else name for key, name in names.items()}
            return tr_name(form).format_map(names)
    return _with_choices(kind, subject)


def _names_in(subject: str, form: str) -> dict[str, str] | None:
    """Takes a subject apart, unless a user's name has the form's own words, so that it could be split in two ways."""
    first, last = (re.fullmatch(re.sub(r"\{(\w+)\}", rf"(?P<\1>{name})", form), subject) for name in (".+?", ".+"))
    return first.groupdict() if first and last and first.groups() == last.groups() else None


def _with_choices(sheet_name: str, subject: str) -> str:
    """Translates the choices, such as `at least`, that follow the names in the subject of a sheet's row."""
    sheet, names, words = find_sheet(SHEETS, sheet_name), f" {subject}", ""
    for column in (sheet.by_key[key] for key in reversed(sheet.keys)) if sheet else ():
        own = (column.name,) if column.kind is Kind.FLAG else column.choices
        if word := next((word for word in own if names.endswith(f" {word}")), None):
            names, words = names.removesuffix(f" {word}"), f" {tr_name(word)}{words}"
    return f"{names}{words}"[1:]
