"""A conflict in the planner's words, with its cells."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from epm.case import Case, constraints
from epm.case.assets import AssetKind
from epm.case.constraints import (
    BUILD_LIMIT,
    CEILING,
    LINE_LIMIT,
    PENALTY_OF_LIMIT,
    PROJECT_LINKS,
    SURPLUS,
    TRADE_LIMIT,
    relaxations,
)
from epm.case.names import Relaxation
from epm.case.places import ASSET, SETTING, ZONE, in_brackets
from epm.case.policies import Policy
from epm.case.totals import Total
from epm.inputs.base.report import listed
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.schema.trade import EXTERNAL_TRADE
from epm.solver.infeasibility.relaxation import Conflict
from epm.solver.infeasibility.subjects import Easing, Subject, levers_of

_MOST_CHANGES = 12


def amount_text(amount: float, upwards: bool = True) -> str:
    """To four digits. A change that is rounded `upwards` is enough."""
    decimals = 3 - math.floor(math.log10(amount)) if amount > 0 else 0
    rounded = math.ceil(amount * 10.0**decimals * (1 - 1e-9)) / 10.0**decimals if upwards else amount
    text = f"{rounded:,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if decimals > 0 else text


class Wording:
    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options
        self._policies = {policy.key: policy for policy in case.policies}

    def of(self, conflict: Conflict, integer: bool) -> str:
        named = defaultdict(list)
        told = levers_of(self.case) | {easing.subject.constraint for mend in conflict.mends for easing in mend}
        for subject, periods in sorted(
            conflict.subjects.items(), key=lambda item: item[0].constraint not in relaxations()
        ):
            if subject.constraint in told:  # what only carries the conflict on, such as a store's level, would bury it
                named[subject.constraint.replace("_", " ")].append(self._party(subject, periods))
        absent = [] if integer else list(self._absent_lines(conflict))
        changes = [change for mend in conflict.mends for change in self._changes(mend)]
        is_choice = len(conflict.mends) > 1 or len(changes) == 1
        changes += dict.fromkeys(self._penalties(conflict.mends)) if is_choice else ()
        units = "with whole units on and off" if self.options.integer_commitment else "in whole units"
        lines = [
            f"No plan keeps every rule{f' {units}, though one does in the variant lp' * integer}. "
            "These cannot hold together, with what exists and is committed:",
            *(f"  {constraint}: {listed(names)}" for constraint, names in named.items()),
            *(
                ["This may bear on it too, but was not tested:", f"  line not in service: {listed(absent)}"]
                if absent
                else ()
            ),
            f"The smallest change that mends it is {'any one' if is_choice else 'all'} of these:",
            *(f"  {change}" for change in changes[:_MOST_CHANGES]),
            *[f"  and {len(changes) - _MOST_CHANGES} more."] * (len(changes) > _MOST_CHANGES),
        ]
        return "\n".join(lines) + f"\nThis is a quick run: {self.case.cut_down}." * bool(self.case.cut_down)

    def _absent_lines(self, conflict: Conflict) -> Iterator[str]:
        """They have no rule, but would lead to where the conflict is."""
        zones = {
            subject.names[-1]: at
            for subject, at in conflict.subjects.items()
            if subject.constraint == constraints.POWER_BALANCE
        }
        for line, way in self.case.ways:
            if way.receiver in zones and way.sender not in zones and line.asset.status != "candidate":
                periods = (period for period in self.case.periods if period.index in zones[way.receiver])
                if not any(line.asset.bounds(period)[1] for period in periods):
                    yield self.case.places.named(line.name, "start_year", "retirement_year")

    def _party(self, subject: Subject, periods: Collection[int | None]) -> str:
        years = sorted(self.case.periods[at].year for at in periods if at is not None)
        when, cells = f" in {' and '.join(map(str, years))}" * bool(years), self._cells(subject, periods)
        if len(years) > 2:
            when = f" in {len(years)} years from {years[0]}"
        name = self._whose(subject, periods)
        return f"{name}{cells}{when}" if self._policy(subject) else f"{name}{when}{cells}".strip()

    def _changes(self, mend: list[Easing]) -> Iterable[str]:
        by_lever: dict[tuple[Subject, Relaxation], list[Easing]] = defaultdict(list)
        for easing in mend:
            by_lever[easing.subject, self._lever(easing)].append(easing)
        for (subject, lever), easings in by_lever.items():
            periods = [easing.period for easing in easings]
            whose = self._whose(subject, periods) + self._cells(subject, periods)
            by = (
                ""
                if subject.constraint in PROJECT_LINKS
                else f" by {listed(self._amount(each, lever) for each in easings)}"
            )
            yield f"{lever.change.format(whose)}{by}."

    def _amount(self, easing: Easing, lever: Relaxation) -> str:
        (subject, at, amount), policy, case = easing, self._policy(easing.subject), self.case
        if amount is None and at is not None and policy:  # nothing at all can meet it
            amount = policy.value(case.periods[at])
        elif amount is None and at is not None and subject.constraint == constraints.POWER_BALANCE:
            amount = float(abs(case.demand[subject.names[-1]][at]).max())
        if (
            amount and easing.amount and subject.constraint == constraints.POWER_BALANCE
        ):  # the rule counts what is sent out
            amount /= 1 + case.grid_losses.get(subject.names[-1], 0.0)
        asset = case.assets.get((subject.names[0], subject.names[-1])) if subject.constraint == CEILING else None
        unit = asset.kind.unit if asset else lever.unit.replace("$", case.settings.currency)
        size = f"{amount_text(abs(amount))} {unit}".strip() if amount else "all of it"
        return size + (
            "" if at is None or subject.constraint == constraints.CAPITAL_LIMIT else f" in {case.periods[at].year}"
        )

    def _lever(self, easing: Easing) -> Relaxation:
        constraint, policy, is_up = easing.subject.constraint, self._policy(easing.subject), (easing.amount or 0) > 0
        if isinstance(policy, Total):
            is_up = is_up if policy.sense == "==" else policy.sense == "<="
            change = f"{'Raise' if is_up else 'Lower'} the {constraint.replace('_', ' ').replace('co2', 'CO2')} of {{}}"
            return Relaxation(
                change, unit=policy.unit, penalty=PENALTY_OF_LIMIT.get(constraint, "") if policy.missed else ""
            )
        if constraint == "power_balance" and is_up:
            return SURPLUS
        return relaxations().get(constraint) or Relaxation(
            f"Ease the rule '{constraint.replace('_', ' ')}' of {{}}", unit=""
        )

    def _penalties(self, mends: list[list[Easing]]) -> Iterable[str]:
        for mend in mends:
            keys = {self._lever(easing).penalty for easing in mend}
            if len(keys) == 1 and (key := keys.pop()) and self.case.settings[key] == math.inf:
                yield f"Give {self.case.places.setting(key)} a price in place of firm."

    def _policy(self, subject: Subject) -> Policy | None:
        return next((self._policies[name] for name in subject.names if name in self._policies), None)

    def _members(self, subject: Subject, periods: Iterable[int | None]) -> list[str]:
        """Twins share their rules, under the name of the first."""
        name, at = subject.names[-1], next((at for at in periods if at is not None), None)
        fleets = fleets_of(self.case, self.case.periods[at], self.options) if at is not None else []
        is_zone = subject.constraint == constraints.POWER_BALANCE
        return next(([m.name for m in fleet.members] for fleet in fleets if fleet.name == name and not is_zone), [name])

    def _whose(self, subject: Subject, periods: Iterable[int | None]) -> str:
        if policy := self._policy(subject):
            is_everywhere = not (policy.area.zone or policy.area.country)
            return " in ".join(
                filter(None, (policy.subject, "" if policy.subject and is_everywhere else policy.area.name))
            )
        if subject.constraint == TRADE_LIMIT:
            zone, market, direction = subject.names
            return f"{direction}s of {zone} with {market}"
        if subject.constraint in (*PROJECT_LINKS, LINE_LIMIT):
            return (" from " if subject.constraint == LINE_LIMIT else " and ").join(subject.names)
        if subject.constraint.startswith(("carrier", "minimum_flow")):
            return (" to " if subject.constraint == constraints.MINIMUM_FLOW else " in ").join(
                filter(None, subject.names[-2:])
            )
        return listed(self._members(subject, periods), most=3) if subject.names else ""

    def _cells(self, subject: Subject, periods: Collection[int | None]) -> str:
        places, columns = (
            self.case.places,
            relaxations()[subject.constraint].columns if subject.constraint in relaxations() else (),
        )
        years = sorted(self.case.periods[at].year for at in periods if at is not None)
        if policy := self._policy(subject):
            return in_brackets([places.in_year(policy.source, year) for year in years])
        if subject.constraint == constraints.POWER_BALANCE:
            return in_brackets(places.demand(subject.names[-1], years))
        if subject.constraint == constraints.CAPITAL_LIMIT:
            return in_brackets(places.of(SETTING, subject.constraint, "value"))
        if subject.constraint.startswith(("carrier", "minimum_flow")):
            return in_brackets(places.of(ZONE, self._whose(subject, ()), *columns))
        if subject.constraint == TRADE_LIMIT:
            return in_brackets([EXTERNAL_TRADE.name])
        if subject.constraint == LINE_LIMIT:
            way = subject.names[0], subject.names[1], years, self.case.time.seasons
            return in_brackets(places.limit(*way) + places.outage(*way))
        if subject.constraint in PROJECT_LINKS:
            links = self.case.project_links
            return in_brackets([link.source for link in links if (link.project[1], link.other[1]) == subject.names])
        if subject.constraint in (CEILING, BUILD_LIMIT) and subject.names[0] == AssetKind.ENERGY:
            columns = ("energy" if subject.constraint == CEILING else "energy_build_limit",)
        names = self._members(subject, periods) if subject.names else ()
        return in_brackets([cell for name in names for cell in places.of(ASSET, name, *columns)])
