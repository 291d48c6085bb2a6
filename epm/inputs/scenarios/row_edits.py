"""The changes that act on whole rows: exclude, delay and force."""

import math

from epm.case.assets import UNLIMITED_POWER
from epm.inputs.base.numbers import to_number
from epm.inputs.base.rows import Row
from epm.inputs.scenarios.changes import ASSET_SHEETS, BadChange, Change, Filter
from epm.inputs.scenarios.years import model_years
from epm.inputs.tables import Tables
from epm.inputs.tables.lead_time import ready_year
from epm.inputs.values.parse import parse
from epm.language import tr, tr_name
from epm.schema.assets import STORAGE
from epm.schema.columns import Names, Sheet
from epm.schema.settings import SETTINGS
from epm.schema.solar_thermal import SOLAR_THERMAL


def change_rows(change: Change, tables: Tables, covered: Filter) -> int:
    """Exclude, delay or force the rows that the filter selects, and return how many there are."""
    if change.column:
        raise BadChange(
            "column", tr("The change {kind} takes no column.", kind=tr_name(change.kind)), tr("Clear the cell.")
        )
    if change.sheet and change.sheet not in ASSET_SHEETS:
        if change.kind != "exclude" or change.sheet is SETTINGS:
            raise BadChange(
                "sheet",
                tr(
                    "The change {kind} is for assets, and {sheet} has none.",
                    kind=tr_name(change.kind),
                    sheet=change.sheet.label,
                ),
                tr("Clear the cell."),
            )
        return _remove_rows(change, change.sheet, tables, covered)
    if not change.filters and not change.sheet:
        raise BadChange(
            "name",
            tr("The change {kind} would apply to every asset.", kind=tr_name(change.kind)),
            tr("Fill in a filter. For all, type * under Name."),
        )
    if change.to_year or (change.from_year and change.kind != "force"):
        raise BadChange(
            "from_year",
            tr("The change {kind} takes no such year.", kind=tr_name(change.kind)),
            tr("Use delay, or set Retirement year."),
        )

    def can_change(row: Row) -> bool:
        if row.values["status"] == "excluded" and change.kind == "force":
            return covered.singles_out(row)
        return change.kind == "exclude" or row.values["status"] in ("committed", "candidate")

    rows = [row for sheet in change.sheets for row in tables[sheet].rows if covered.takes(row, None, can_change(row))]
    for row in rows:
        if change.kind == "exclude":
            row.values["status"] = "excluded"
        else:
            (_delay if change.kind == "delay" else _force)(change, row, tables, covered)
    return len(rows)


def _remove_rows(change: Change, sheet: Sheet, tables: Tables, covered: Filter) -> int:
    if change.has_years or sheet.across not in (None, Names.SEASON):
        raise BadChange(
            "change", tr("Only whole rows can be excluded."), tr("Set the values to none, or swap the sheet.")
        )
    table, before = tables[sheet], len(tables[sheet].rows)
    table.rows = [row for row in table.rows if not covered.takes(row)]
    return before - len(table.rows)


def _delay(change: Change, row: Row, tables: Tables, covered: Filter) -> None:
    years = to_number(change.value, tables.decimal)
    if years % 1 or abs(years) > 100:
        raise BadChange(
            "value", tr("A delay of {years:g} years cannot be made.", years=years), tr("Give a whole number of years.")
        )
    start, ready = row.get("start_year", model_years(tables)[0]), _ready(row, tables, covered)
    if years < 0 and start + years < ready:
        message = tr(
            "{name} still cannot be built before {ready}.", name=row.values[row.table.sheet.keys[0]], ready=ready
        )
        tables.report.warning(change.at("value"), message, tr("Shorten its Lead time too."))
    row.values["start_year"] = max(start, ready) + int(years)
    if last := covered.inherited(row, "last_start_year"):
        row.values["last_start_year"] = last + int(years)


def _ready(row: Row, tables: Tables, covered: Filter) -> float:
    """Return the year before which its lead time keeps a candidate from starting."""
    is_committed = row.values["status"] == "committed"
    return -math.inf if is_committed else ready_year(tables, covered.inherited(row, "lead_time") or 0)


def _force(change: Change, row: Row, tables: Tables, covered: Filter) -> None:
    """Turn an asset into a committed one, of the size and in the year that the change gives."""
    sheet, ceiling = row.table.sheet, row.get("capacity")
    size = ceiling if change.value is None else parse(change.value, sheet.by_key["capacity"], tables.decimal)
    stated = row.table.conversions.get("capacity")
    if stated and stated.factor != 1 and change.value is not None:
        message = tr(
            "This size is read in {unit}, though {sheet} states Capacity in '{written}'.",
            unit=stated.expected,
            sheet=sheet.label,
            written=stated.written,
        )
        tables.report.warning(
            change.at("value"), message, tr("Check that it is given in {unit}.", unit=stated.expected)
        )
    if size is None or (change.value is None and size >= UNLIMITED_POWER and row.values["status"] != "committed"):
        raise BadChange(
            "value",
            tr("{name} has no Capacity to be built at.", name=row.values[sheet.keys[0]]),
            tr("Give its size in MW."),
        )
    if sheet is STORAGE and row.values["status"] != "committed" and "energy_status" not in row.values:
        is_sized_apart = covered.inherited(row, "duration") is None
        row.values["energy_status"] = "candidate" if is_sized_apart else "committed"
        if not is_sized_apart:
            row.values.pop("energy", None)  # it was a ceiling
    if row.values["status"] != "committed":
        _free_solar_parts(row, tables)
    row.values.pop("fills_the_gap", None)  # its size is now given
    if ceiling and "charge_power" in row.values:
        row.values["charge_power"] *= size / ceiling
    name, limit = row.values[sheet.keys[0]], covered.inherited(row, "build_limit")
    if row.values["status"] != "committed":
        for column, most in (("Capacity", ceiling), ("Build limit", limit)):
            if most is not None and size > most:
                message = tr(
                    "{name} is built at {size:g} in one year, which is above its {column} of {most:g}.",
                    name=name,
                    size=size,
                    column=tr_name(column),
                    most=most,
                )
                tables.report.warning(
                    change.at("change"), message, tr("If that cannot be done, give it a smaller size.")
                )
    if change.from_year:
        if change.from_year > model_years(tables)[-1]:
            raise BadChange(
                "from_year",
                tr("{name} would be in service in no model year.", name=name),
                tr("Give it an earlier year."),
            )
        row.values["start_year"] = change.from_year
    elif row.values["status"] != "committed" and "start_year" in row.values:  # it cannot have been built in the past
        row.values["start_year"] = max(row.values["start_year"], model_years(tables)[0])
    if (ready := _ready(row, tables, covered)) > row.get("start_year", -math.inf):
        if change.from_year:
            message = tr(
                "{name} starts in {from_year}, though it cannot be ready before {ready}.",
                name=name,
                from_year=change.from_year,
                ready=ready,
            )
            tables.report.warning(change.at("from_year"), message, tr("Check this year against its Lead time."))
        else:
            row.values["start_year"] = ready
    row.values |= {"status": "committed", "capacity": size}


def _free_solar_parts(plant: Row, tables: Tables) -> None:
    """Keep the upper limits on a candidate's solar field and heat storage from becoming the sizes that are built."""
    for row in (row for row in tables[SOLAR_THERMAL].rows if row.get("plant") == plant.get("plant")):
        for part, ratio in (("field", "solar_multiple"), ("store", "store_hours")):
            if row.get(f"{part}_status", "candidate") != "candidate":
                continue
            if ratio in row.values:
                row.values.pop(f"{part}_size", None)
            else:
                row.values[f"{part}_status"] = "candidate"
