"""A conflict in the planner's words, with its cells."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from epm.case import Case, constraints
from epm.case.assets import AssetKind
from epm.case.constraints import BUILD_LIMIT, CEILING, EXTERNAL_TRADE_LIMIT, LINE_LIMIT, PROJECT_LINKS, relaxations
from epm.case.names import Relaxation, in_words
from epm.case.places import ASSET, SETTING, ZONE, in_brackets
from epm.case.policies import Policy
from epm.case.subjects import shown_subject
from epm.case.totals import Total
from epm.inputs.base.report import listed
from epm.language import labelled, number_text, tr, tr_context, tr_name, tr_noop, tr_plural
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.schema.trade import EXTERNAL_TRADE
from epm.solver.infeasibility.relaxation import Conflict
from epm.solver.infeasibility.subjects import Subject, Violation, relaxable_constraints

_MOST_CHANGES = 12
_RAISE_TOTAL = tr_noop("Raise the {constraint} of {name} by {amount}.")
_LOWER_TOTAL = tr_noop("Lower the {constraint} of {name} by {amount}.")
_ANY_OTHER = Relaxation(tr_noop("Relax the constraint '{constraint}' of {name} by {amount}."), unit="")
_CARRIER_BALANCES = (constraints.CARRIER_BALANCE, constraints.CARRIER_STEP_BALANCE)
# How the subject of a constraint is named, if it has two names.
_PAIRS: dict[str, str] = {
    LINE_LIMIT: tr_noop("{first} from {second}"),
    constraints.MINIMUM_FLOW: tr_noop("{first} to {second}"),
    **dict.fromkeys(PROJECT_LINKS, tr_noop("{first} and {second}")),
    **dict.fromkeys(_CARRIER_BALANCES, tr_noop("{first} in {second}")),
}


def amount_text(amount: float, upwards: bool = True) -> str:
    """Writes an amount to four digits. A change is rounded `upwards`, so that it is still enough."""
    decimals = 3 - math.floor(math.log10(amount)) if amount > 0 else 0
    rounded = math.ceil(amount * 10.0**decimals * (1 - 1e-9)) / 10.0**decimals if upwards else amount
    needed = len(f"{rounded:.{max(decimals, 0)}f}".partition(".")[2].rstrip("0"))
    return number_text(rounded, f",.{needed}f")


def trade_name(zone: str, market: str, direction: str) -> str:
    return (
        tr("imports of {zone} from {market}", zone=zone, market=market)
        if direction == "import"
        else tr("exports of {zone} to {market}", zone=zone, market=market)
    )


def _in_words(constraint: str) -> str:
    return tr_context("constraint", in_words(constraint))


class Wording:
    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options
        self._policies = {policy.key: policy for policy in case.policies}

    def lines(self, conflict: Conflict, integer: bool) -> list[str]:
        """Describes a conflict and its fixes. `integer` says that only integrality causes it."""
        if not integer:
            verdict = tr("No plan satisfies every constraint.")
        elif self.options.integer_commitment:
            verdict = tr(
                "No plan with integer unit commitment satisfies every constraint, but one in the variant lp does."
            )
        else:
            verdict = tr("No plan in whole units satisfies every constraint, but one in the variant lp does.")
        lines = [
            verdict + " " + tr("These are in conflict, given the existing and committed assets:"),
            *self._parties(conflict),
        ]
        if not integer and (absent := list(self._absent_lines(conflict))):
            lines += [
                tr("This may be a cause too, but was not tested:"),
                "  " + tr("line not in service: {lines}", lines=listed(absent)),
            ]
        changes = [change for fix in conflict.fixes for change in self._changes(fix)]
        if len(conflict.fixes) > 1 or len(changes) == 1:
            changes += dict.fromkeys(self._penalties(conflict.fixes))
            lines.append(tr("The smallest change that fixes it is any one of these:"))
        else:
            lines.append(tr("The smallest change that fixes it is all of these:"))
        lines += (f"  {change}" for change in changes[:_MOST_CHANGES])
        if len(changes) > _MOST_CHANGES:
            lines.append(
                "  " + tr_plural("There are {count} more.", "There are {count} more.", len(changes) - _MOST_CHANGES)
            )
        if self.case.cut_down:
            lines.append(tr("This is a quick run: {cut_down}.", cut_down=self.case.cut_down))
        return lines

    def _parties(self, conflict: Conflict) -> list[str]:
        """Lists the constraints in conflict, each with the plants, zones or rows that it belongs to."""
        named = defaultdict(list)
        # What only passes the conflict on, such as a state of charge, would hide its cause.
        violated = {violation.subject.constraint for fix in conflict.fixes for violation in fix}
        shown = relaxable_constraints(self.case) | violated
        for subject in sorted(conflict.subjects, key=lambda subject: subject.constraint not in relaxations()):
            if subject.constraint in shown:
                named[_in_words(subject.constraint)].append(self._party(subject, conflict.subjects[subject]))
        return [f"  {labelled(constraint, listed(names))}" for constraint, names in named.items()]

    def _absent_lines(self, conflict: Conflict) -> Iterator[str]:
        """Finds lines that are not in service, and so have no constraint, but would lead to the zones in conflict."""
        balances = (subject for subject in conflict.subjects if subject.constraint == constraints.POWER_BALANCE)
        zones = {subject.names[-1]: conflict.subjects[subject] for subject in balances}
        for line, way in self.case.ways:
            if way.receiver in zones and way.sender not in zones and line.asset.status != "candidate":
                periods = (period for period in self.case.periods if period.index in zones[way.receiver])
                if not any(line.asset.bounds(period)[1] for period in periods):
                    yield self.case.places.named(line.name, "start_year", "retirement_year")

    def _years(self, periods: Iterable[int | None]) -> list[int]:
        return sorted(self.case.periods[at].year for at in periods if at is not None)

    def _party(self, subject: Subject, periods: Collection[int | None]) -> str:
        name, cells = self._whose(subject, periods), self._cells(subject, periods)
        if self._spans_periods(subject):
            return name + cells
        if self._policy(subject):  # its cells follow its name, and any other's follow the years
            name, cells = name + cells, ""
        match self._years(periods):
            case [year]:
                name = tr("{what} in {year}", what=name, year=year)
            case [first, second]:
                name = tr("{name} in {first} and {second}", name=name, first=first, second=second)
            case [first, *_] as years:
                name = tr("{name} in {count} years from {first}", name=name, count=len(years), first=first)
        return (name + cells).strip()

    def _changes(self, fix: list[Violation]) -> Iterable[str]:
        by_relaxation: dict[tuple[Subject, Relaxation], list[Violation]] = defaultdict(list)
        for violation in fix:
            by_relaxation[violation.subject, self._relaxation(violation)].append(violation)
        for (subject, relaxation), violations in by_relaxation.items():
            periods = [violation.period for violation in violations]
            cells, amount = self._cells(subject, periods), listed(self._amount(each, relaxation) for each in violations)
            name, constraint = self._whose(subject, periods) + cells, _in_words(subject.constraint)
            yield tr(relaxation.change, name=name, cells=cells, amount=amount, constraint=constraint)

    def _amount(self, violation: Violation, relaxation: Relaxation) -> str:
        (subject, at, amount), policy, case = violation, self._policy(violation.subject), self.case
        is_balance = subject.constraint == constraints.POWER_BALANCE
        if amount is None and at is not None and policy:  # nothing at all can meet it
            amount = policy.value(case.periods[at])
        elif amount is None and at is not None and is_balance:
            amount = float(abs(case.demand[subject.names[-1]][at]).max())
        elif amount and at is not None and is_balance:  # the constraint includes grid losses, and the cell does not
            amount /= case.loss_factor(subject.names[-1]).item(at)
        asset = case.assets.get((subject.names[0], subject.names[-1])) if subject.constraint == CEILING else None
        unit = asset.kind.unit if asset else tr(relaxation.unit).replace("$", case.settings.currency)
        size = f"{amount_text(abs(amount))} {unit}".strip() if amount else tr("its full amount")
        if at is None or subject.constraint == constraints.CAPITAL_LIMIT or self._spans_periods(subject):
            return size
        return tr("{what} in {year}", what=size, year=case.periods[at].year)

    def _relaxation(self, violation: Violation) -> Relaxation:
        constraint, policy = violation.subject.constraint, self._policy(violation.subject)
        is_up = (violation.amount or 0) > 0
        if isinstance(policy, Total):
            is_up = is_up if policy.sense == "==" else policy.sense == "<="
            penalty = constraints.PENALTY_OF_LIMIT.get(constraint, "") if policy.missed else ""
            return Relaxation(_RAISE_TOTAL if is_up else _LOWER_TOTAL, unit=policy.unit, penalty=penalty)
        if constraint == constraints.POWER_BALANCE and is_up:
            return constraints.SURPLUS
        return relaxations().get(constraint, _ANY_OTHER)

    def _penalties(self, fixes: list[list[Violation]]) -> Iterable[str]:
        for fix in fixes:
            keys = {self._relaxation(violation).penalty for violation in fix}
            if len(keys) == 1 and (key := keys.pop()) and self.case.settings[key] == math.inf:
                yield tr("Give {setting} a price in place of firm.", setting=self.case.places.setting(key))

    def _policy(self, subject: Subject) -> Policy | None:
        return next((self._policies[name] for name in subject.names if name in self._policies), None)

    def _spans_periods(self, subject: Subject) -> bool:
        return isinstance(policy := self._policy(subject), Total) and policy.years is not None

    def _members(self, subject: Subject, periods: Iterable[int | None]) -> list[str]:
        """Lists the identical plants that share a constraint under the name of the first."""
        name, at = subject.names[-1], next((at for at in periods if at is not None), None)
        fleets = fleets_of(self.case, self.case.periods[at], self.options) if at is not None else []
        is_zone = subject.constraint == constraints.POWER_BALANCE
        return next(([m.name for m in fleet.members] for fleet in fleets if fleet.name == name and not is_zone), [name])

    def _whose(self, subject: Subject, periods: Iterable[int | None]) -> str:
        if policy := self._policy(subject):
            area, shown = policy.area.zone or policy.area.country, shown_subject(policy.sheet, policy.subject)
            if shown and area:
                return tr("{first} in {second}", first=shown, second=area)
            return shown or area or tr_name("System")
        if subject.constraint == EXTERNAL_TRADE_LIMIT:
            return trade_name(*subject.names)
        if subject.constraint in constraints.LINE_GROUPS:
            return ", ".join(subject.names[:2])
        if pair := _PAIRS.get(subject.constraint):
            first, second = subject.names[-2:]
            return tr(pair, first=first, second=second) if second else first
        return listed(self._members(subject, periods), most=3) if subject.names else ""

    def _cells(self, subject: Subject, periods: Collection[int | None]) -> str:
        places, years = self.case.places, self._years(periods)
        columns = relaxations().get(subject.constraint, _ANY_OTHER).columns
        if policy := self._policy(subject):
            return in_brackets([places.in_year(policy.source, year) for year in years])
        if subject.constraint == constraints.POWER_BALANCE:
            return in_brackets(places.demand(subject.names[-1], years))
        if subject.constraint == constraints.CAPITAL_LIMIT:
            return in_brackets(places.of(SETTING, subject.constraint, "value"))
        if subject.constraint in (*_CARRIER_BALANCES, constraints.MINIMUM_FLOW):
            first, second = subject.names[-2:]  # the key of their cells is in English in any language
            key = _PAIRS[subject.constraint].format(first=first, second=second) if second else first
            return in_brackets(places.of(ZONE, key, *columns))
        if subject.constraint == EXTERNAL_TRADE_LIMIT:
            is_contract = (AssetKind.CONTRACT, subject.names[1]) in self.case.assets
            return in_brackets(
                places.of(ASSET, subject.names[1], "capacity") if is_contract else [EXTERNAL_TRADE.label]
            )
        if subject.constraint == LINE_LIMIT:
            way = subject.names[0], subject.names[1], years, self.case.time.seasons
            return in_brackets(places.limit(*way) + places.outage(*way))
        if subject.constraint in constraints.LINE_GROUPS:
            return in_brackets(places.group_limit(subject.names[0], subject.names[1], years, self.case.time.seasons))
        if subject.constraint in PROJECT_LINKS:
            links = self.case.project_links
            return in_brackets([link.source for link in links if (link.project[1], link.other[1]) == subject.names])
        if subject.constraint in (CEILING, BUILD_LIMIT) and subject.names[0] == AssetKind.ENERGY:
            columns = ("energy" if subject.constraint == CEILING else "energy_build_limit",)
        names = self._members(subject, periods) if subject.names else ()
        return in_brackets([cell for name in names for cell in places.of(ASSET, name, *columns)])
