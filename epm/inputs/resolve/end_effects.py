"""End effects: the last model year also stands for years after the study."""

import math
from dataclasses import replace

from epm.case import Case, Settings
from epm.case.finance import annuity_factor
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.resolve.scope import Scope
from epm.language import tr


def with_end_effects(periods: tuple[Period, ...], settings: Settings) -> tuple[Period, ...]:
    """Give the last period the discounted years that follow it. Its discount factor is the mean of its own years'."""
    years, rate = settings.end_effects, settings.discount_rate
    if not (periods and years and rate):
        return periods
    last = periods[-1]
    per_own = (1 + rate) ** -last.weight * annuity_factor(rate, last.weight) / annuity_factor(rate, years)
    return *periods[:-1], replace(last, end_effects=last.own_worth * per_own)


def check_end_effects(scope: Scope, case: Case) -> None:
    """Refuse end effects with no discounting, and warn of paid-off assets that they keep beyond their lives."""
    if not (years := case.settings.end_effects):
        return
    place, last = scope.setting_at("end_effects"), case.periods[-1]
    if not case.settings.discount_rate:
        message = tr("End effects cannot be counted at a Discount rate of 0.")
        scope.report.error(place, message, tr("Give a Discount rate above 0, or clear End effects."))
        return
    if last.last_year <= years <= last.last_year + 500:
        message = tr("End effects is {years:g}, which looks like a year, but is read as so many years.", years=years)
        scope.report.warning(
            place, message, tr("Type the number of years after {last_year}, or for ever.", last_year=last.last_year)
        )
    ending = {
        asset.name: vintage.end
        for asset in case.assets.values()
        for vintage in asset.vintages
        if vintage.runs(last) and math.isfinite(vintage.end) and vintage.end <= last.last_year + years
        if asset.status == "existing" or not vintage.pays(last)
    }
    if ending:
        names = listed(f"{name} ({math.ceil(end)})" for name, end in sorted(ending.items(), key=lambda item: item[1]))
        scope.report.warning(
            place,
            tr(
                "End effects repeat {year}, so these assets run on after they retire, and nothing is paid to "
                "replace them: {names}.",
                year=last.year,
                names=names,
            ),
            tr("If they are large, add a model year after they retire."),
        )
