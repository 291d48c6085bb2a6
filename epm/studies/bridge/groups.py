"""Sorts the changes between two inputs into groups, and makes the input that has only some groups changed."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

from epm import features
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row, Table
from epm.inputs.tables import Tables
from epm.inputs.tables.names import check_names
from epm.inputs.time_series.stamp_runs import in_any_year
from epm.language import tr_name_noop
from epm.schema import SHEETS, STEP_SHEETS
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import Names, Sheet, find_column, find_sheet, label_key
from epm.schema.settings import SETTINGS
from epm.schema.system import CALENDAR, FILES, PROFILES, TIME, ZONES
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS


class Group(StrEnum):
    """The groups of changes, in the order in which they are applied."""

    HORIZON = tr_name_noop("Horizon and discounting")
    STEPS = tr_name_noop("Time steps and series")
    DEMAND = tr_name_noop("Demand")
    FUEL = tr_name_noop("Fuel prices")
    CAPITAL = tr_name_noop("Capital costs")
    FLEET = tr_name_noop("Fleet")
    HYDROLOGY = tr_name_noop("Hydrology")
    POLICIES = tr_name_noop("Policies")
    REST = tr_name_noop("The rest")


def _by_member(members: dict[Group, str]) -> dict[str, Group]:
    return {member: group for group, names in members.items() for member in names.split(", ")}


# Whatever is not named here is in the rest. Sheets go by name, since some belong to optional features.
OF_SHEET = _by_member(
    {
        Group.HORIZON: "Years",
        Group.DEMAND: "Demand, Demand by step, Carrier demand",
        Group.FUEL: "Fuel prices, Fuel tiers, Price series, External prices",
        Group.CAPITAL: "Capex trends, Construction",
        Group.FLEET: "Plants, Technologies, Storage, Converters, Lines, Import contracts, Availability, Other fuels, "
        "Heat rate steps, Solar thermal, Commitment, CHP, Reservoirs, Retrofits, Project links, Line limits, "
        "Line losses, Line outages, Line groups, Line group limits",
        Group.HYDROLOGY: "Inflows, Reservoir limits, Run of river, Hydro conditions",
        Group.POLICIES: "Planning reserve, Zonal reserve, Spinning reserve, Reserve products, Reserve needs, "
        "Reserve providers, Net import limits, Trade shares, "
        "Fuel limits, Fuel budgets, Generation limits, Generation shares, Output limits, Carbon price, CO2 caps, "
        "CO2 budgets, Renewable targets, Renewable support, Pollutant caps, Emission rates, External costs, "
        "New capacity, Capacity limits, Technology groups, Capital budget, Own limits, Own limit terms",
    }
)
OF_SHEET |= {sheet.name: Group.POLICIES for sheets in features.hooks("schema", "POLICIES") for sheet in sheets}
OF_SETTING = _by_member(
    {
        Group.HORIZON: "discount_rate, discounting, annuity_timing, lives, first_order_year, end_effects",
        Group.CAPITAL: "cost_of_capital",
        Group.FUEL: "fuel_unit",
        Group.POLICIES: "capital_limit, co2_backstop, renewable_shortfall_penalty",
    }
)
OF_COLUMN = _by_member(  # by key, on any sheet
    {
        Group.DEMAND: "demand_profile, grid_losses",
        Group.CAPITAL: "capex, annuity, cost_of_capital, energy_capex, energy_annuity, field_capex, store_capex, "
        "capex_per_km",
    }
)
_TIME_NAMES = (Names.SEASON, Names.DAY, Names.STEP)
_FLEET_NAMES = (Names.PLANT, Names.LINE, Names.TECHNOLOGY, Names.FUEL, Names.ZONE, Names.COUNTRY, Names.CARRIER)


@dataclass(frozen=True, eq=False)
class Changes:
    """The changes from one input to another."""

    old: Tables
    new: Tables

    def checked(self, groups: Collection[Group]) -> Tables:
        """Returns the old tables with these groups changed, or raises `InputError` if they name what they lack."""
        tables = self.applied(groups)
        check_names(tables)
        tables.report.refuse_if_errors()
        return tables

    def applied(self, groups: Collection[Group]) -> Tables:
        """Returns the old tables with these groups changed. Their names are not yet checked against one another."""

        def side(group: Group) -> Tables:
            return self.new if group in groups else self.old

        time = side(Group.STEPS if self._steps_differ else Group.REST)
        keys = dict.fromkeys([*self.old.settings, *self.new.settings])
        settings = {key: side(self._of_setting(key)).settings.get(key) for key in keys}
        tables = replace(
            side(Group.FLEET),
            report=Report(),
            by_sheet={},
            files=[],
            chronology=time.chronology,
            units=side(Group.FUEL).units,
            settings={key: value for key, value in settings.items() if value is not None},
            names=defaultdict(dict, {kind: dict(time.names[kind]) for kind in _TIME_NAMES}),
            lacking=defaultdict(list, {name: list(own) for name, own in side(Group.FLEET).lacking.items()}),
        )
        for sheet in (sheet for sheet in SHEETS if self.old.parts(sheet) or self.new.parts(sheet)):
            if sheet in (SETTINGS, TIME, CALENDAR):
                tables.by_sheet[sheet] = _copied(time[sheet])
            elif sheet in STEP_SHEETS:
                tables.files += self._series(sheet, groups)
            elif sheet is not FILES:
                tables.by_sheet[sheet] = self._mixed(sheet, groups)
        return tables

    @cached_property
    def _steps_differ(self) -> bool:
        """Whether the steps differ so that one input's series do not fit the other's."""

        def steps(tables: Tables) -> Any:
            if tables.chronology:
                return list(map(in_any_year, tables.chronology.stamps))
            return set(_by_key(tables[TIME]))

        return bool(steps(self.old) != steps(self.new))

    def _of_setting(self, key: str) -> Group:
        is_of_steps = self._steps_differ and key in ("days_wrap", "days_follow_on")
        return Group.STEPS if is_of_steps else OF_SETTING.get(key, Group.REST)

    @cached_property
    def _of_name(self) -> dict[str, Group]:
        """The names that only one input has. All that refers to one comes or goes together with it."""
        kinds = {Names.SEASON: Group.STEPS} | dict.fromkeys(_FLEET_NAMES, Group.FLEET)
        return {
            name: group
            for kind, group in kinds.items()
            for name in self.old.names[kind].keys() ^ self.new.names[kind].keys()
        }

    def _of_row(self, sheet: Sheet, before: Row | None, after: Row | None) -> Group | None:
        """Returns the group of a row that changes as a whole, or None if each of its cells has its own."""
        rows = [row for row in (before, after) if row]
        labels = [row.get(key) for row in rows for key in sheet.keys] + [key for row in rows for key in row.spread]
        if named := {self._of_name.get(label_key(label)) for label in labels if isinstance(label, str)} - {None}:
            return Group.FLEET if Group.FLEET in named else Group.STEPS
        if sheet is BY_YEAR:
            home = find_sheet(SHEETS, rows[0].get("sheet", UNIT_SHEETS[0].name))
            homes = (home, *UNIT_SHEETS, TECHNOLOGIES) if home else ()
            column = next(filter(None, (find_column(own.columns, rows[0].get("column")) for own in homes)), None)
            return _of_cell(home, column.key) if home and column else Group.REST
        if before and after and before.get("status") == after.get("status"):
            return None
        return OF_SHEET.get(sheet.name, Group.REST)

    def _mixed(self, sheet: Sheet, groups: Collection[Group]) -> Table:
        old, new, own = self.old[sheet], self.new[sheet], OF_SHEET.get(sheet.name, Group.REST)
        first, second = (new, old) if own in groups else (old, new)
        table = replace(first, rows=[], positions=second.positions | first.positions)
        befores, afters = _by_key(old), _by_key(new)
        for key in dict.fromkeys([*_by_key(first), *_by_key(second)]):
            before, after = befores.get(key), afters.get(key)
            whole = self._of_row(sheet, before, after)
            if not (row := after if (whole or own) in groups else before):
                continue
            table.rows.append(row := row.copy(table))
            if not whole and before and after:
                sides = {k: after if _of_cell(sheet, k) in groups else before for k in before.values | after.values}
                row.values = {k: side.values[k] for k, side in sides.items() if k in side.values}
        return table

    def _series(self, sheet: Sheet, groups: Collection[Group]) -> Iterator[Table]:
        """Yields the parts of a sheet of time series from both inputs, each with the columns that are taken from it."""
        for tables, is_new in ((self.old, False), (self.new, True)):
            for table in tables.parts(sheet):
                kept = {name for name in table.names if (self._of_series(sheet, name) in groups) == is_new}
                part = _copied(table if kept else replace(table, rows=[]))
                for name in set(table.names) - kept:
                    del part.positions["name", name]
                    for row in part.rows:
                        row.spread.pop(name, None)
                if kept:
                    yield part

    def _of_series(self, sheet: Sheet, name: str) -> Group:
        if self._steps_differ:
            # A series of a plant or zone that only one input has cannot go here; its step is then merged.
            return Group.STEPS
        both, key = (self.old, self.new), label_key(name)
        if sheet is PROFILES:
            if any(row.get("demand_profile") == name for tables in both for row in tables[ZONES].rows):
                return Group.DEMAND
            return Group.REST if all(key in tables.names[Names.PROFILE] for tables in both) else Group.FLEET
        return self._of_name.get(key) or OF_SHEET.get(sheet.name, Group.REST)


def _of_cell(sheet: Sheet, key: str) -> Group:
    if key in ("price", "price_series") and sheet.name in ("Fuels", "Import contracts"):
        return Group.FUEL
    return OF_COLUMN.get(key) or OF_SHEET.get(sheet.name, Group.REST)


def _by_key(table: Table) -> dict[tuple[Any, ...], Row]:
    keys = {key: table.sheet.by_key[key].default for key in table.sheet.keys}
    return {tuple(row.get(key, default) for key, default in keys.items()): row for row in table.rows}


def _copied(table: Table) -> Table:
    new = replace(table, positions=dict(table.positions))
    new.rows = [row.copy(new) for row in table.rows]
    return new
