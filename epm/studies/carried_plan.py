"""Fits the rows of an earlier plan's Schedule to a case whose assets or years may have changed since.

Whatever is renamed, moved, cut or left out gets a warning.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.changes import Decisions, orders, with_decisions
from epm.inputs.base.report import Report, nearest
from epm.inputs.base.rows import Place
from epm.language import tr, tr_context, tr_name
from epm.schema.columns import label_key

Plan = dict[tuple[str, str], Decisions]
_CLOSE = 1e-6  # relative


class Entry(NamedTuple):
    """One row of Schedule."""

    place: Place
    year: int
    name: str
    kind: str
    built: float
    retired: float
    standing: float
    zone: str
    technology: str
    starts: int  # the first calendar year in which the plan has what it builds in `year`


@dataclass(frozen=True, eq=False)
class Fitting:
    """Fits one plan to one case."""

    case: Case
    source: str
    report: Report
    is_own_case: bool  # whether the plan was made from the same input
    read_old_names: Callable[[], set[str] | None]  # the keys of all names in the plan's own case, if they are known

    @cached_property
    def _old_names(self) -> set[str] | None:
        return self.read_old_names()

    def plan(self, entries: Sequence[Entry]) -> Plan:
        matched = dict(self._matched(entries))
        self._warn_of_years([entry for own in matched.values() for entry in own])
        plan = {key: Decisions({}, {}) for key in self.case.assets}
        for asset, own in matched.items():
            plan[asset.key] = self._decisions(asset, own)
        if not self.is_own_case:
            self._warn_of_retirements(plan, matched)
        return plan

    def _matched(self, entries: Sequence[Entry]) -> Iterator[tuple[Asset, list[Entry]]]:
        """Yields each asset of the case that the plan has, with its rows in the order of their years."""
        assets = {(a.kind.value, label_key(a.name)): a for a in self.case.assets.values() if a.status != "excluded"}
        rows: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: entry.year):
            rows[entry.kind, label_key(entry.name)].append(entry)
        yield from ((assets[key], own) for key, own in rows.items() if key in assets)
        excluded = set(map(label_key, self.case.places.excluded))
        lost = [own for key, own in rows.items() if key not in assets and key[1] not in excluded]
        for own in (own for key, own in rows.items() if key not in assets and key[1] in excluded):
            self._leave_out(own, tr("The plan has {own}, which is excluded from the case.", own=own[0].name))
        spare = [asset for key, asset in assets.items() if key not in rows]
        for own in lost:
            if heir := self._renamed(own, [other[0] for other in lost], spare):
                yield heir, own

    def _renamed(self, own: list[Entry], lost: list[Entry], spare: list[Asset]) -> Asset | None:
        """Finds the one new asset that is like a lost one. With none it is gone, and in doubt it is refused."""
        entry, old = own[0], self._old_names
        missing = tr("The case has no {kind} '{entry}'.", kind=tr_name(entry.kind), entry=entry.name)
        new = [asset for asset in spare if asset.kind == entry.kind and label_key(asset.name) not in (old or ())]
        alike = [a for a in new if (" - ".join(a.zones), a.technology) == (entry.zone, entry.technology)]
        close = nearest(entry.name, (asset.name for asset in new), cutoff=0.8 if old else 0.6)
        rivals = [e for e in lost if (e.kind, e.zone, e.technology) == (entry.kind, entry.zone, entry.technology)]
        names = [asset.name for asset in self.case.assets.values()]
        is_foreign = old is not None and (label_key(entry.name) not in old or old.isdisjoint(map(label_key, names)))
        if old and label_key(entry.name) in old and len(alike) == len(rivals) == 1 and any(e.built for e in own):
            message = tr(
                "{missing} It is taken to be '{alike}', the only new one of its zone and technology.",
                missing=missing,
                alike=alike[0].name,
            )
            self.report.warning(entry.place, message, tr("If it is not, remove its rows."))
            return alike[0]
        if is_foreign or ((close or (old and alike)) and any(e.built for e in own)):
            hint = close or nearest(entry.name, [asset.name for asset in alike] or names)
            remedy = tr("The nearest is '{hint}'. Type its new name in its rows, or remove them.", hint=hint)
            self.report.error(entry.place, missing, remedy)
        else:
            self._leave_out(own, missing, tr("If it has a new name, type that in its rows."))
        return None

    def _leave_out(self, own: list[Entry], reason: str, remedy: str = "") -> None:
        builds = ", ".join(tr("{size:g} in {year}", size=entry.built, year=entry.year) for entry in own if entry.built)
        what = (
            tr("What the plan builds of it is left out: {builds}.", builds=builds)
            if builds
            else tr("Its retirement is left out.")
        )
        self.report.warning(own[0].place, f"{reason} {what}", remedy)

    def _model_year(self, year: int) -> int | None:
        """Returns the first model year by which what happens in this year has happened."""
        return next((period.year for period in self.case.periods if period.year >= year), None)

    def _build_year(self, entry: Entry) -> int | None:
        """Returns the model year of a build: its own if possible, or else the first in which the plan has it."""
        return entry.year if self._model_year(entry.year) == entry.year else self._model_year(entry.starts)

    def _warn_of_years(self, entries: list[Entry]) -> None:
        first, last, place = (
            self.case.periods[0],
            self.case.periods[-1].year,
            (f"{self.source}, {tr_name('Schedule')}", ""),
        )
        moves = {(entry.year, True, self._build_year(entry)) for entry in entries if entry.built}
        moves |= {(entry.year, False, self._model_year(entry.year)) for entry in entries if entry.retired}
        told = [
            (is_build, tr_context("moved", "{year} to {to}", year=year, to=to))
            for year, is_build, to in sorted(moves)
            if to and to != year
        ]
        builds = [move for is_build, move in told if is_build]
        retirements = [move for is_build, move in told if not is_build]
        if builds:
            message = tr(
                "The case has other model years, so the plan's builds are moved: {builds}.", builds=", ".join(builds)
            )
            remedy = tr("If any of them is built by now, and has a row of its own in the case, set its Built to 0.")
            is_past = any(entry.built and entry.year < first.first_year for entry in entries)
            self.report.warning(place, message, remedy if is_past else "")
        if retirements:
            message = tr(
                "The case has other model years, so the plan's retirements are moved: {retirements}.",
                retirements=", ".join(retirements),
            )
            self.report.warning(place, message)
        if any(to is None for *_, to in moves):
            self.report.warning(place, tr("What the plan does after {last} is left out.", last=last))

    def _decisions(self, asset: Asset, own: list[Entry]) -> Decisions:
        builds = [(entry, year) for entry in own if entry.built and (year := self._build_year(entry))]
        asked: dict[int, float] = defaultdict(float)
        for entry, year in builds:
            asked[year] += entry.built
        if asset.status == "candidate":
            built = self._builds(asset, asked, own)
            # Capacity that starts later also ends later, so the plan's retirements at the end of life no longer hold.
            is_moved = built != asked or any(entry.year != year for entry, year in builds)
            keeps_retirements = not is_moved or math.isfinite(asset.retires_from)
        else:
            built, keeps_retirements = {}, self._is_as_given(asset, asked, own)
        years = sorted({due for entry in own if entry.retired and (due := self._model_year(entry.year))})
        if years and not keeps_retirements:
            message = tr(
                "{asset} is not built as in the plan, so it retires by the case's own dates.", asset=asset.name
            )
            self.report.warning(own[0].place, message)
            years = []

        def standing(year: int) -> float:
            brought_forward = sum(entry.built for entry, built_in in builds if built_in <= year < entry.year)
            return [entry.standing for entry in own if entry.year <= year][-1] + brought_forward

        return Decisions(built, {year: standing(year) for year in years})

    def _is_as_given(self, asset: Asset, asked: dict[int, float], own: list[Entry]) -> bool:
        """Whether the plan builds an existing or committed asset as the case does. It warns if not."""
        given: dict[int, float] = defaultdict(float)
        for vintage in asset.vintages:
            if period := self.case.arrival(asset, vintage):
                given[period.year] += vintage.size
        if all(math.isclose(size, given[year], rel_tol=_CLOSE) for year, size in asked.items()):
            return True
        builds = ", ".join(
            tr("{size:g} {unit} in {year}", size=entry.built, unit=asset.kind.unit, year=entry.year)
            for entry in own
            if entry.built
        )
        message = tr(
            "{asset} is {status} in the case, so the case's size and year are used, and not {builds}.",
            asset=asset.name,
            status=tr_name(asset.status),
            builds=builds,
        )
        self.report.warning(own[0].place, message)
        return False

    def _builds(self, asset: Asset, asked: dict[int, float], own: list[Entry]) -> dict[int, float]:
        """Places a candidate's builds. Each waits until the case allows it, and is cut to the case's Capacity."""
        possible = {order.period.year: order for order in orders(asset) if order.period}
        waiting: dict[int, float] = defaultdict(float)
        for year, size in asked.items():
            wanted = {"size": size, "unit": asset.kind.unit, "asset": asset.name, "year": year}
            if (later := next((other for other in possible if other >= year), None)) is None:
                message = tr(
                    "The case cannot build {size:g} {unit} of {asset} in {year} or later, so that is left out.",
                    **wanted,
                )
                self.report.warning(own[0].place, message)
                continue
            waiting[later] += size
            if later != year:
                message = tr(
                    "The case cannot build {size:g} {unit} of {asset} in {year}, so that is built in {later}.",
                    later=later,
                    **wanted,
                )
                self.report.warning(own[0].place, message)
        # A plan that fits as it stands may replace what it retires, so its builds are then not added up.
        most = asset.ceiling * (1 + _CLOSE)
        rows = (entry for entry in own if self._build_year(entry))
        fits = all(max(e.standing, e.built) <= most and (not e.built or e.year in possible) for e in rows)
        sizes: dict[Vintage, float] = {}
        for year, size in waiting.items():
            order = possible[year]
            assert order.period
            taken = (
                0.0 if fits else sum(other * earlier.share_running(order.period) for earlier, other in sizes.items())
            )
            sizes[order] = size if size + taken <= most else max(asset.ceiling - taken, 0.0)
            if sizes[order] < size:
                message = tr(
                    "In {year}, the case has room for only {room:g} of the {size:g} {unit} of {asset}.",
                    year=year,
                    room=sizes[order],
                    size=size,
                    unit=asset.kind.unit,
                    asset=asset.name,
                )
                self.report.warning(own[0].place, message, tr("The rest is left out."))
        return dict(zip(waiting, sizes.values(), strict=True))

    def _warn_of_retirements(self, plan: Plan, matched: dict[Asset, list[Entry]]) -> None:
        """Warns where the plan retires what this case would keep, such as a plant whose life has been extended."""
        builds = {key: Decisions(decisions.built, {}) for key, decisions in plan.items()}
        kept = with_decisions(self.case, builds, self.case.periods[-1]).assets
        for asset, own in matched.items():
            for period in (period for period in self.case.periods if period.year < asset.retires_from):
                left, most = plan[asset.key].installed.get(period.year, math.inf), kept[asset.key].bounds(period)[1]
                if left < most * (1 - _CLOSE):
                    message = tr(
                        "The plan retires {asset} to {left:g} {unit} by {year}, when the case alone would keep "
                        "{most:g}.",
                        asset=asset.name,
                        left=left,
                        unit=asset.kind.unit,
                        year=period.year,
                        most=most,
                    )
                    self.report.warning(own[0].place, message, tr("To keep it, set its Retired to 0."))
                    break
