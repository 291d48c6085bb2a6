"""The settings of the screening curves, and of the LCOE at stated capacity factors."""

import re
from dataclasses import replace

from epm.case import Case
from epm.inputs.base.grids import BadValue
from epm.inputs.base.report import listed
from epm.inputs.resolve.scope import Scope
from epm.inputs.values.parse import parse
from epm.language import tr, tr_name_noop
from epm.schema.columns import share

_FACTOR = share(tr_name_noop("A capacity factor"), "", most=1, positive=True)


def with_screening(scope: Scope, case: Case) -> Case:
    """Read the list of capacity factors, and warn of a Screening year that is no model year."""
    settings, factors = case.settings, set()
    if (year := settings.screening_year) is not None and year not in scope.years:
        nearest = min(scope.years, key=lambda each: abs(each - year))
        message = tr(
            "Screening year is {year}, which is not a model year, so {nearest} is used.", year=year, nearest=nearest
        )
        scope.report.warning(
            scope.setting_at("screening_year"), message, tr("Choose one of: {years}.", years=listed(scope.years))
        )
    text, place = re.sub(r"\s+%", "%", settings.lcoe_capacity_factors), scope.setting_at("lcoe_capacity_factors")
    # A comma is a decimal mark in a list that has semicolons, and after a lone 0.
    text = text.replace(",", ".") if ";" in text else re.sub(r"(?<![\d.])0,(?=\d)", "0.", text)
    for item in re.findall(r"[^\s,;]+", text) or [text]:
        try:
            factors.add(parse(item, _FACTOR, "."))
        except BadValue as bad:
            scope.report.error(
                place, bad.message, tr("{remedy} A list looks like this: 20%, 60%, 80%.", remedy=bad.remedy)
            )
    return replace(case, settings=replace(settings, stated_capacity_factors=tuple(sorted(factors))))
