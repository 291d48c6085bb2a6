"""The sheets of observed generation, trade and prices, with which a plan is compared."""

from collections.abc import Iterator

from epm.case import Case
from epm.case.coarse import Recut
from epm.case.observed import ObservedEnergy, ObservedPrice
from epm.case.subjects import ALL, BETWEEN, GENERATION, IN_AREA, TRADE
from epm.case.time import Period
from epm.case.totals import Measure, Quantity, Terms
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.groups import Group
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import steps_of_rows
from epm.language import tr
from epm.schema.columns import STAMP
from epm.schema.observed import OBSERVED_GENERATION, OBSERVED_PRICES, OBSERVED_TRADE


def observed_energy(scope: Scope, case: Case) -> Iterator[ObservedEnergy]:
    """Yield each observed generation or trade, with the terms that give the same quantity in the plan."""
    for quantity, subject, row, terms in (*_generation(scope, case), *_trade(scope, case)):
        if period := _period(scope, row):
            season = scope.time.seasons.index(row.values["season"]) if "season" in row.values else None
            yield ObservedEnergy(quantity, subject, period, season, terms, row.values["energy"])


def _generation(scope: Scope, case: Case) -> Iterator[tuple[str, str, Row, Terms]]:
    for row in scope.rows(OBSERVED_GENERATION):
        if area := scope.area(row):
            group = Group(scope, case, row, area)
            group.warn_if_empty()
            named = ", ".join(row.values[key] for key in ("asset", "technology", "fuel") if key in row.values)
            subject = IN_AREA.format(name=named or ALL, area=area.name)
            yield GENERATION, subject, row, group.generated()


def _trade(scope: Scope, case: Case) -> Iterator[tuple[str, str, Row, Terms]]:
    for row in scope.rows(OBSERVED_TRADE):
        ends = row.values["from"], row.values["to"]
        lines = [line for line, way in case.ways if (way.sender, way.receiver) == ends]
        if not lines:
            scope.report.warning(row.at("to"), tr("No line joins these zones."), tr("Add one, or remove the row."))
        terms = {Quantity(Measure.FLOW, (line.name, ends[0])): scope.constant(1) for line in lines}
        subject = BETWEEN.format(sender=ends[0], receiver=ends[1])
        yield TRADE, subject, row, terms


def observed_prices(scope: Scope, cut: Recut | None) -> Iterator[ObservedPrice]:
    """Yield each observed price. A quick run keeps only the prices whose steps are all in it."""
    for table in scope.tables.parts(OBSERVED_PRICES):
        for row, steps in steps_of_rows(scope, table).items():
            steps = sorted(set(cut.step_of[steps].tolist())) if cut else steps
            if row.spread and (period := _period(scope, row)) and steps[0] >= 0:
                named = " ".join(row.values[key] for key in ("season", "day", "step") if key in row.values)
                when = f"{row.values[STAMP.key]:%Y-%m-%d %H:%M}" if row.steps else named
                for zone, price in row.spread.items():
                    yield ObservedPrice(zone, period, when, tuple(steps), price)


def _period(scope: Scope, row: Row) -> Period | None:
    if (year := row.get("year", scope.years[0])) in scope.years:
        if "year" not in row.values and len(scope.years) > 1:
            scope.report.applied(row, tr("Year is blank. The first model year is used: {year}.", year=year))
        return scope.periods[scope.years.index(year)]
    message = tr("{year} is not a model year.", year=year)
    scope.report.error(row.table.header_at("year"), message, tr("Name one of {years}.", years=listed(scope.years)))
    return None
