"""The checked tables of a case as one short text, which its results carry and from which it can be solved again.

The text is lines of JSON, compressed and in Base64: one line for the whole case, and then one for each table. It holds
values as they were read, so it needs no side file, and no translation of a World Bank study.
"""

import base64
import io
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from datetime import datetime
from typing import Any

from epm.case.geography import Border, MapFile
from epm.case.problems import Problem
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.units import Units
from epm.inputs.files import limits
from epm.inputs.tables import Tables
from epm.inputs.time_series.chronology import Chronology
from epm.language import tr
from epm.schema import SHEETS
from epm.schema.columns import Names, find_sheet
from epm.schema.settings import SETTING_ROWS
from epm.schema.technologies import TECHNOLOGIES

_FORMAT = 1
_FLAGS = ("decimal", "is_imported", "is_translated", "is_varied")
_OF_A_TABLE = ("title", "header_row", "stamp_header", "states_year")
_OF_A_PROBLEM = 5  # its fields up to the remedy
_ROWS_AT_ONCE = 1000  # so that a long table is never in memory as text


def pack(tables: Tables, options: Mapping[str, Any]) -> str:
    """Pack the tables before they are resolved, which changes them. `options` are those of a quick run."""
    packer, parts = zlib.compressobj(level=3), []

    def add(line: Any) -> None:
        parts.append(packer.compress(json.dumps(line, separators=(",", ":"), default=_plain).encode() + b"\n"))

    every, time = tables.every, tables.chronology
    add(
        {
            "format": _FORMAT,
            "options": options,
            "settings": tables.settings,
            "units": astuple(tables.units),
            "names": {kind.value: names for kind, names in tables.names.items()},
            "lacking": [[name, column.key, lacked] for name, own in tables.lacking.items() for column, lacked in own],
            "warnings": [astuple(each)[:_OF_A_PROBLEM] for each in tables.report.problems if each.level == "warning"],
            "steps": time and [time.stamps, time.hours, time.first.table.title, time.first.number],
            "map": [tables.map_file.borders, tables.map_file.centres],
            **{flag: getattr(tables, flag) for flag in _FLAGS},
        }
    )
    for table in every:
        head = {name: getattr(table, name) for name in _OF_A_TABLE}
        head |= {"sheet": table.sheet.name, "is_file": table in tables.files, "in_percent": _in_order(table.in_percent)}
        add(head | {"positions": list(table.positions.items()), "origins": list(table.origins.items())})
        for start in range(0, len(table.rows), _ROWS_AT_ONCE):
            add(_rows(table.rows[start : start + _ROWS_AT_ONCE]))
    return base64.b64encode(b"".join([*parts, packer.flush()])).decode()


def _rows(rows: list[Row]) -> list[Any]:
    """List each layout of keys once, and then each row with the number of its layout."""
    layouts: dict[tuple[Any, ...], int] = {}
    cells = []
    for row in rows:
        layout = layouts.setdefault((tuple(row.values), tuple(row.spread), _in_order(row.refused)), len(layouts))
        cells.append([row.number, layout, row.steps, *row.values.values(), *row.spread.values()])
    return [list(layouts), cells]


def _in_order(keys: set[Any]) -> tuple[Any, ...]:
    return tuple(sorted(keys, key=repr)) if keys else ()


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return {"@": value.isoformat()}
    return value.item() if hasattr(value, "item") else str(value)


def _revived(record: dict[str, Any]) -> Any:
    return datetime.fromisoformat(record["@"]) if record.keys() == {"@"} and record["@"] != "@" else record


def _key(key: Any) -> Any:
    return tuple(key) if isinstance(key, list) else key


def unpack(text: str) -> tuple[Tables, dict[str, Any]]:
    """Return the tables and the options. Raises `ValueError` if the text is damaged, too large or of a later format."""
    unpacker = zlib.decompressobj()
    try:
        lines = io.BytesIO(unpacker.decompress(base64.b64decode(text), limits.UNPACKED_BYTES))
        if not unpacker.eof:  # the checksum is at the end
            raise ValueError(tr("The inputs are cut short, or too large."))
        return _from_records(json.loads(line, object_hook=_revived) for line in lines)
    except (zlib.error, LookupError, TypeError, AttributeError, StopIteration, RecursionError) as error:
        raise ValueError(tr("The inputs are damaged.")) from error


def _from_records(records: Iterator[Any]) -> tuple[Tables, dict[str, Any]]:
    whole = next(records)
    if whole["format"] > _FORMAT:
        raise ValueError(tr("The inputs are of a later format."))
    if whole["settings"].keys() - {column.key for column in SETTING_ROWS}:
        raise ValueError(tr("The inputs have a setting of a later version."))
    report = Report(tuple(Problem(*warning) for warning in whole["warnings"]))
    tables = Tables(report, settings=whole["settings"], units=Units(*whole["units"]), **{f: whole[f] for f in _FLAGS})
    tables.names.update({Names(kind): names for kind, names in whole["names"].items()})
    for name, key, lacked in whole["lacking"]:
        tables.lacking[name].append((TECHNOLOGIES.by_key[key], lacked))
    tables.map_file = _map_file(*whole.get("map", ((), {})))
    found: list[Table] = []
    for record in records:
        if isinstance(record, dict):
            found.append(table := _table(record))
            if record["is_file"]:
                tables.files.append(table)
            else:
                tables.by_sheet[table.sheet] = table
        else:
            _add_rows(found[-1], *record)
    if whole["steps"]:
        stamps, hours, title, number = whole["steps"]
        home = next((table for table in tables.every if table.title == title), tables.every[-1])
        tables.chronology = Chronology(tuple(stamps), hours, Row(home, number))
    return tables, whole["options"]


def _map_file(borders: list[Any], centres: dict[str, Any]) -> MapFile:
    def points(pairs: Any) -> tuple[tuple[float, float], ...]:
        return tuple((float(east), float(north)) for east, north in pairs)

    return MapFile(
        tuple(Border(str(zone), str(country), tuple(map(points, rings))) for zone, country, rings in borders),
        dict(zip(centres, points(centres.values()), strict=True)),
    )


def _table(head: dict[str, Any]) -> Table:
    if not (sheet := find_sheet(SHEETS, head["sheet"])):
        raise ValueError(tr("There is no sheet {sheet}.", sheet=head["sheet"]))
    return Table(
        sheet,
        positions={_key(key): at for key, at in head["positions"]},
        origins=dict(head["origins"]),
        in_percent=set(map(_key, head["in_percent"])),
        **{name: head[name] for name in _OF_A_TABLE},
    )


def _add_rows(table: Table, layouts: list[Any], rows: list[Any]) -> None:
    if unknown := {key for named, _, _ in layouts for key in named} - table.sheet.by_key.keys():
        raise ValueError(tr("{sheet} has no column {column}.", sheet=table.sheet.label, column=min(unknown)))
    for number, layout, steps, *cells in rows:
        named, across, refused = layouts[layout]
        values, spread = dict(zip(named, cells, strict=False)), dict(zip(across, cells[len(named) :], strict=True))
        table.rows.append(Row(table, number, values, spread, set(map(_key, refused)), steps))
