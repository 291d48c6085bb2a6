"""The names of zones, plants and the like, which one sheet defines and others refer to."""

import re
from typing import Any

from epm.case.problems import sending_to
from epm.inputs.base.grids import to_label
from epm.inputs.base.report import Report, nearest
from epm.inputs.base.rows import Place, Row, Table
from epm.inputs.base.spelling import noun
from epm.inputs.layout.data_rows import is_sum
from epm.inputs.tables import Tables
from epm.language import tr
from epm.schema import home_of
from epm.schema.columns import BUILT_IN, Names, is_translation, label_key
from epm.schema.system import ZONES
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS

_MOST_SUGGESTED = 300  # unknown names; each is compared with every known one


def check_names(tables: Tables) -> None:
    """Collect the names that the tables define, look up those that they refer to, and refuse repeated rows."""
    _define_names(tables)
    _warn_of_like_countries(tables)
    for table in tables.every:
        _look_up_names(table, tables)
        _refuse_repeats(table, tables.report)


def _define_names(tables: Tables) -> None:
    """Collect the names that the sheets define. The first spelling of a name is the one that the results show."""
    for names, name in BUILT_IN.items():
        tables.names[names][label_key(name)] = name
    for table in tables.every:
        sheet = table.sheet
        for column in sheet.columns:
            if column.defines:
                known = tables.names[column.defines]
                for row in table.rows:
                    name = row.get(column.key)
                    if name is None and column.defines is Names.COUNTRY and (name := row.get("zone")):
                        tables.report.applied(row, tr("Country is blank, so the zone is a country of its own."))
                    if name is not None and _built_in(name, column.defines):
                        message = tr("'{name}' is read as a name of your own, and not as the built-in one.", name=name)
                        tables.report.warning(row.at(column.key), message, tr("Rename it, or remove the row."))
                    if name is not None:
                        row.values[column.key] = known.setdefault(label_key(name), name)
        if sheet.across and sheet.defines_across:
            for name in table.names:
                tables.names[sheet.across].setdefault(label_key(name), name)
    tables.names[Names.ASSET] = tables.names[Names.LINE] | tables.names[Names.PLANT]
    if not tables.names[Names.TECHNOLOGY]:  # with no sheet of defaults, any technology may be named
        named = [row.get("technology") for sheet in UNIT_SHEETS for row in tables[sheet].rows]
        tables.names[Names.TECHNOLOGY] = {label_key(name): name for name in reversed(named) if name}


def _warn_of_like_countries(tables: Tables) -> None:
    """Warn of two countries that are spelt nearly alike. A policy for one would miss the other."""
    seen: list[str] = []
    for row in tables[ZONES].rows:
        if (name := row.get("country")) and name not in seen and len(seen) < _MOST_SUGGESTED:
            is_numbered = re.search(r"\d|\b\w$", name)  # such as Region B
            if not is_numbered and (other := nearest(name, seen, cutoff=0.88)):
                remedy = tr("If they are one, spell them alike.")
                tables.report.warning(
                    row.at("country"), tr("'{name}' and '{other}' are two countries.", name=name, other=other), remedy
                )
            seen.append(name)


def _look_up_names(table: Table, tables: Tables) -> None:
    sheet = table.sheet
    units = (row for each in UNIT_SHEETS for row in tables[each].rows if row.get("status") != "excluded")
    taken = {label_key(row.get("technology", "")) for row in units} if sheet is TECHNOLOGIES else set()
    for column in sheet.columns:
        if column.refers:
            defined = tables.names[column.refers]
            for row in table.rows:
                if (name := row.values.pop(column.key, None)) is None:
                    continue
                is_spare = sheet is TECHNOLOGIES and label_key(row.get("technology", "")) not in taken
                if is_spare and label_key(name) not in defined and not _built_in(name, column.refers):
                    tables.lacking[row.get("technology", "")].append((column, name))
                    tables.report.applied(
                        row, tr("It names a {kind} that the case lacks, but is not used.", kind=noun(column.refers))
                    )
                    row.refused.add(column.key)
                elif known := defined.get(label_key(name)) or look_up(name, column.refers, row.at(column.key), tables):
                    row.values[column.key] = known
                else:
                    row.refused.add(column.key)
    if sheet.across:
        for name in table.names:
            key = ("name", name)
            filled = [row for row in table.rows if name in row.spread]
            refused = [row for row in table.rows if row.refused and key in row.refused]
            known = look_up(name, sheet.across, table.header_at(key), tables) if filled or refused else None
            position = table.positions.pop(key)
            for row in filled if known != name else ():
                value = row.spread.pop(name)
                if known:
                    row.spread[known] = value
            if known:
                table.positions["name", known] = position
                for row in refused:
                    row.refused.add(("name", known))


def look_up(name: str, names: Names, place: Place, tables: Tables) -> str | None:
    """Return a name as it was first spelt. If it is not known, report an error and return None."""
    known = tables.names[names]
    if found := known.get(label_key(name)) or _built_in(name, names):
        return found
    home = home_of(names)
    if (names, name) not in tables.suggested and len(tables.suggested) < _MOST_SUGGESTED:
        tables.suggested[names, name] = nearest(name, known.values())
    close = tables.suggested.get((names, name))
    remedy = (
        tr("Did you mean '{close}'? If not, add it to {sheet}.", close=close, sheet=home.label)
        if close
        else tr("Add it to {sheet}.", sheet=home.label)
    )
    if is_sum(name):
        remedy += " " + tr("If the row is a sum, remove it.")
    remedy = sending_to(remedy, home)
    if (bare := re.fullmatch(r"(.+?)\s*\(([^(]*)\)", name)) and label_key(bare[1]) in known:
        remedy = tr("If {unit} is the unit, type '{name} [{unit}]', so that it is checked.", unit=bare[2], name=bare[1])
    if known or not home.required:
        tables.report.error(place, tr("There is no {kind} '{name}'.", kind=noun(names), name=name), remedy)
    return None


def _built_in(name: str, names: Names) -> str | None:
    """Return the built-in name, such as the carrier power, that this is a translation of."""
    return BUILT_IN[names] if names in BUILT_IN and is_translation(name, BUILT_IN[names]) else None


def _refuse_repeats(table: Table, report: Report) -> None:
    seen: dict[tuple[Any, ...], Row] = {}
    defaults = [table.sheet.by_key[key].default for key in table.sheet.keys]
    for row in table.usable:
        first = seen.setdefault(tuple(map(row.values.get, table.sheet.keys, defaults)), row)
        if first is not row:
            if names := ", ".join(to_label(row.get(key)) for key in table.sheet.keys if key in row.values):
                message = tr(
                    "This is a second row for {names}, after row {number}.", names=names, number=first.number + 1
                )
            else:
                message = tr("This is a second row for everything, after row {number}.", number=first.number + 1)
            report.error(row.at(table.sheet.keys[0]), message, tr("Remove one, or make them differ."))
            row.refused.add(table.sheet.keys[0])
