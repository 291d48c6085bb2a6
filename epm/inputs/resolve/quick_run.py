"""A quick run of a case: in longer steps, on some of its days, or for some of its zones."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from epm.case import Case
from epm.case.coarse import Recut, recut
from epm.case.problems import refusal
from epm.case.time import Day, Time
from epm.case.totals import Total
from epm.inputs.base.report import listed, nearest
from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.language import tr, tr_context
from epm.schema.columns import AREA, Names, label_key
from epm.schema.hydro import RESERVOIRS
from epm.schema.projects import OWN_LIMIT_TERMS, OWN_LIMITS
from epm.schema.system import ZONES

_AMOUNTS = ("MW", "MWs", "GWh", "GWh/year", "t", "t/year", "{fuel}", "{fuel}/year")  # units that grow with an area
_HOURS_IN = {"": 1, "h": 1, "hour": 1, "hours": 1, "min": 1 / 60, "d": 24, "day": 24}
_DATE = r"(?:\d{4}-)?(\d\d?)-(\d\d?)"


@dataclass(frozen=True)
class QuickRun:
    """The options of a quick run, as the planner typed them."""

    resolution: str | float | None = None
    dates: str | None = None
    zones: str | Sequence[str] | None = None

    def cut(self, case: Case) -> Recut | None:
        """Return how the case's steps are merged or left out, or None if they stay as they are."""
        if self.resolution is None and self.dates is None:
            return None
        return recut(case, self._hours(case.time), None if self.dates is None else _days(self.dates, case.time))

    def _hours(self, time: Time) -> float | None:
        if self.resolution is None:
            return None
        found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([a-z]*)", str(self.resolution).strip().lower())
        hours = float(found[1]) * _HOURS_IN.get(found[2], 0) if found else 0
        if not hours:
            raise refusal(
                "resolution",
                tr("'{resolution}' is not a length of time.", resolution=self.resolution),
                tr("Give one such as 3h."),
            )
        shortest, longest = time.length.min(), max(time.length[day.steps].sum() for day in time.days)
        if not shortest * (1 - 1e-9) <= hours <= longest * (1 + 1e-9):
            remedy = tr(
                "Give from {shortest:g} h, its shortest step, to {longest:g} h, its longest day.",
                shortest=shortest,
                longest=longest,
            )
            raise refusal(
                "resolution", tr("Steps of {hours:g} h cannot be made from this case's steps.", hours=hours), remedy
            )
        return hours

    def described(self, time: Time, zones: Sequence[str]) -> str:
        """List what the quick run keeps, as a label for its results. `time` and `zones` are those that are left."""
        parts = []
        if self.resolution is not None:
            parts.append(tr("in steps of up to {hours:g} h", hours=time.length.max()))
        if self.dates is not None:
            first, last = (
                time.stamps[at].strftime(tr_context("day and month, for strftime", "%d %b")) for at in (0, -1)
            )
            parts.append(tr("from {first} to {last}, which stands for the whole year", first=first, last=last))
        if self.zones is not None:
            parts.append(tr("of {zones}, with no trade with the other zones", zones=listed(zones, most=len(zones))))
        return "; ".join(parts)

    def keep_zones(self, tables: Tables) -> None:
        """Remove the rows that name another zone, and then those that name something which only such rows defined."""
        if self.zones is None:
            return
        tables.report.refuse_if_errors()
        kept = self._named_zones(tables)
        if len(kept) < len(tables.names[Names.ZONE]):
            _warn_of_wider_limits(tables, kept)
        gone: set[tuple[Names | None, str]] = {(Names.ZONE, zone) for zone in tables.names[Names.ZONE].values()}
        gone -= {(Names.ZONE, zone) for zone in kept}
        rows = [row for table in tables.by_sheet.values() for row in table.rows]
        while lost := _drop_rows(tables, gone):
            gone |= lost
        left = {row for table in tables.by_sheet.values() for row in table.rows}
        tables.dropped = tuple(row for row in rows if row not in left)
        for table in (table for table in tables.every if table.sheet.across):
            for name in (name for name in table.names if (table.sheet.across, name) in gone):
                del table.positions["name", name]
                for row in table.rows:
                    row.spread.pop(name, None)

    def _named_zones(self, tables: Tables) -> set[str]:
        """Return the zones that are asked for. A country stands for all its zones."""
        known: dict[str, list[str]] = {}
        for row in tables[ZONES].usable:
            known.setdefault(label_key(row.values["country"]), []).append(row.values["zone"])
        known |= {key: [zone] for key, zone in tables.names[Names.ZONE].items()}
        typed = [self.zones] if isinstance(self.zones, str) else self.zones or [""]
        names = [name for text in typed for name in ([text] if label_key(text) in known else text.split(","))]
        for name in (name for name in names if label_key(name) not in known):
            close = nearest(name, (*tables.names[Names.ZONE].values(), *tables.names[Names.COUNTRY].values()))
            raise refusal(
                "zones",
                tr("There is no zone or country '{name}'.", name=name.strip()),
                tr("The nearest is '{close}'.", close=close),
            )
        return {zone for name in names for zone in known[label_key(name)]}


def _days(dates: str, time: Time) -> list[Day]:
    """Return the days in a range of dates, which may run over the end of the year."""
    if not time.stamps:
        raise refusal(
            "dates", tr("The case has no time stamps, so its days have no dates."), tr("Leave the dates out.")
        )
    found = re.fullmatch(rf"{_DATE}(?:\s*(?::|\.\.|/|to)\s*{_DATE})?", dates.strip())
    if not found:
        raise refusal(
            "dates",
            tr("'{dates}' is not a range of dates.", dates=dates),
            tr("Give month and day, such as 01-15:02-14."),
        )
    numbers = {
        (stamp.month, stamp.day): at for at, day in enumerate(time.days) for stamp in [time.stamps[day.steps[0]]]
    }
    ends = [(int(found[1]), int(found[2])), (int(found[3] or found[1]), int(found[4] or found[2]))]
    for month, day in (end for end in ends if end not in numbers):
        remedy = tr(
            "Give month and day, from {first:%m-%d} to {last:%m-%d}.",
            first=time.stamps[0],
            last=time.stamps[-1],
        )
        raise refusal("dates", tr("The case has no day {month:02}-{day:02}.", month=month, day=day), remedy)
    first, last = (numbers[end] for end in ends)
    return [*time.days[first : last + 1]] if first <= last else [*time.days[first:], *time.days[: last + 1]]


def _names_in(row: Row, defined: bool) -> Iterator[tuple[Names | None, str]]:
    for column in row.table.sheet.columns:
        if (names := column.defines if defined else column.refers) and column.key in row.values:
            yield names, row.values[column.key]
            if defined and names in (Names.PLANT, Names.LINE):
                yield Names.ASSET, row.values[column.key]


def _drop_rows(tables: Tables, gone: set[tuple[Names | None, str]]) -> set[tuple[Names | None, str]]:
    """Remove the rows that name something in `gone`, and return the names that no row defines any more.

    A limit on Own limits is removed if any of its terms is.
    """

    def defined() -> set[tuple[Names | None, str]]:
        return {name for table in tables.by_sheet.values() for row in table.rows for name in _names_in(row, True)}

    before, broken = defined(), set()
    for row in tables[RESERVOIRS].rows:
        if (Names.PLANT, row.get("releases_to")) in gone:  # its water leaves the study
            del row.values["releases_to"]
            row.values.pop("downstream_yield", None)
        elif (Names.PLANT, row.get("store")) in gone and "releases_to" in row.values:
            tables.report.warning(
                row.at("releases_to"), tr("This dam is left out of the quick run, and so is its water.")
            )
    for row in tables[OWN_LIMIT_TERMS].rows:
        if not gone.isdisjoint(_names_in(row, False)):
            tables.report.warning(row.at(), tr("This term is left out of the quick run, and so is its whole limit."))
            broken.add((Names.LIMIT, row.values["limit"]))
    for table in tables.by_sheet.values():
        is_home = table.sheet in (ZONES, OWN_LIMITS)
        table.rows = [row for row in table.rows if (gone | broken).isdisjoint(_names_in(row, is_home))]
    return before - defined()


def _warn_of_wider_limits(tables: Tables, kept: set[str]) -> None:
    """Warn where an amount for a whole country, or for the system, now applies to the zones that are left."""
    cut = {row.values["country"] for row in tables[ZONES].usable if row.values["zone"] not in kept}
    cut &= {row.values["country"] for row in tables[ZONES].usable if row.values["zone"] in kept}
    for table in (table for table in tables.by_sheet.values() if AREA[0] in table.sheet.columns):
        amounts = {column.key for column in table.sheet.columns if column.unit in _AMOUNTS}
        has_amounts = table.sheet.value and table.sheet.value.unit in (*_AMOUNTS, "$")
        for row in table.rows:
            is_wide = not row.values.keys() & {"zone", "asset"} and row.get("country") in (None, *cut)
            if is_wide and (has_amounts or amounts & row.values.keys()):
                message = tr("In this quick run, all of this amount holds for the zones that are left.")
                tables.report.warning(row.at(), message)


def in_cut_seasons(totals: Sequence[Total], whole: Time, cut: Time) -> Iterator[Total]:
    """Scale each limit on one season to the hours that the season stands for in the quick run."""
    for total in totals:
        if total.season is None:
            yield total
        elif whole.seasons[total.season] in cut.seasons:
            season = cut.seasons.index(whole.seasons[total.season])
            before, now = whole.hours_in(total.season).sum(), cut.hours_in(season).sum()
            yield replace(total, season=season, values=total.values * (now / before if before else 1))
