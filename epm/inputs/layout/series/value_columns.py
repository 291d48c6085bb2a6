"""Which columns of a time series are read, and under which names. A download has many that the case does not use."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any

from epm.case.problems import sending_to
from epm.inputs.base.grids import BadLayout, Grid, cell_at, is_blank, to_label
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.base.spelling import noun
from epm.inputs.base.stamps import read_stamp
from epm.inputs.base.units import Units
from epm.inputs.layout.header_names import parse_header
from epm.inputs.layout.headers import cells_by_column, holds_stamps
from epm.inputs.layout.series.day_rows import NAMELESS
from epm.inputs.layout.series.find_table import is_figure, refuse_unknown_layout
from epm.inputs.layout.series.needs import SeriesNeeds
from epm.inputs.layout.series.stated_units import is_unit_header, stated_unit
from epm.language import tr, tr_noop
from epm.schema.columns import STAMP, Sheet, label_key
from epm.schema.system import FILES, PRICE_SERIES

_MISSING = {"-", "\u2013", "--", "n/a", "n/e", "na", "nan", "null"}
# How downloads describe what a sheet holds, by the name of its value.
_DESCRIBED = {"Demand": "load|demand|consumption", "Price": "price", "Inflow": "inflow"}
# Tried only where no header is English, since a battery has a charge too.
_DESCRIBED_IN_FRENCH = {"Demand": r"\bcharge|consommation", "Price": "prix", "Inflow": r"\bapport"}
# Words that leave no doubt of what is described, unlike the rest of Residual load or Load shedding.
_PLAIN_WORDS = re.compile(
    "value|loads?|demand|consumption|prices?|inflows?|actual|total|system|hourly|electric(al|ity)?|power|"
    "day|ahead|spot|market|natural|in|of|for|"
    "valeur|charge|demande|consommation|prix|apports?|r[eé]el(le)?|totale|horaire|[eé]lectrique|naturels|de|du|en",
    re.IGNORECASE,
)
_NAME_IT = tr_noop("On Files, give the header under Column, and what it stands for under Name. Or rename it.")


@dataclass(frozen=True, eq=False)
class _Column:
    at: int
    header: str
    name: str  # the header without its unit
    cells: list[Any]  # that are not blank

    @cached_property
    def has_figures(self) -> bool:
        return any(map(is_figure, self.cells))

    @property
    def is_forecast(self) -> bool:
        return bool(re.search("forecast|pr[eé]vision", self.header.lower()))


def is_missing(cell: Any) -> bool:
    """Whether the cell is a data portal's mark for a value that it lacks."""
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def series_headers(
    grid: Grid,
    header_row: int,
    sheet: Sheet,
    units: Units,
    is_valid: Callable[[Any], bool],
    needs: SeriesNeeds,
    report: Report,
) -> tuple[dict[int, str | None], bool]:
    """Return the new header of each column that is renamed, and None for each that is left out.

    Also return whether a column that is left out has numbers that may have been meant for the case. Raises
    `BadLayout` if the table cannot be read, or if it is not clear which column is meant.
    """
    stamps, keys, columns = _sorted_columns(grid, header_row, sheet, needs.has_steps)
    refuse_unknown_layout(grid, header_row, stamps, keys, needs.has_steps)
    if needs.year:
        _keep_year(grid, header_row, stamps, needs.year)
        stamps, keys, columns = _sorted_columns(grid, header_row, sheet, needs.has_steps)
    is_chosen = bool(needs.column or needs.name)
    if not columns or not (is_chosen or stamps is not None or grid.moved):
        return {}, False
    place = grid.name, grid.address(header_row, columns[0].at)
    used = [] if is_chosen else [column for column in columns if label_key(column.name) in needs.names]
    if is_chosen:
        chosen = _chosen(columns, needs, place[1])
        renamed = {chosen: needs.name or chosen.name}
    else:
        renamed = {} if used else _named_by_case(grid, header_row, columns, sheet, needs, report)
    for column in (*used, *renamed):
        if all(map(is_missing, column.cells)):
            message = tr("The column '{header}' has no values.", header=column.header)
            raise BadLayout(grid.address(header_row, column.at), message, tr("Fill it in, or download it again."))
    others = [column for column in columns if column not in used and column not in renamed]
    is_in_doubt = False
    if is_chosen:
        unused = left_out = others
    elif sheet.defines_across:
        # A complete column is kept, since a table that a scenario swaps in may name it.
        rows = max(len(column.cells) for column in columns)
        left_out = [
            c for c in others if label_key(c.name) in needs.elsewhere or not _is_complete(c, rows, sheet, is_valid)
        ]
        unused = others if used or renamed else left_out
    else:
        unused = left_out = _unknown(others, bool(used or renamed), sheet, needs, place, report)
        is_in_doubt = any(column.has_figures and not column.is_forecast for column in left_out)
    if unused:
        report.note(
            place,
            tr("These columns are not used: {names}.", names=listed((column.header for column in unused), most=20)),
        )
    headers: dict[int, str | None] = dict.fromkeys(column.at for column in left_out)
    for column, name in renamed.items():
        unit = "" if needs.divisor else _unit_of(column, name, others, sheet)  # or else the user converts the values
        if unit and sheet is PRICE_SERIES:  # which has no one unit to be checked against
            if not any(units.is_same(unit, right) for right in (f"$/{units.fuel}", "$/t")):
                report.warning(
                    (grid.name, grid.address(header_row, column.at)),
                    tr(
                        "{name} is stated in '{unit}', but prices are read in {currency} per {fuel} or tonne.",
                        name=name,
                        unit=unit,
                        currency=units.currency,
                        fuel=units.fuel,
                    ),
                    sending_to(
                        tr("Convert it, with Divide by on Files. If it is right as it is, give 1 there."), FILES
                    ),
                )
            unit = ""
        headers[column.at] = f"{name} [{unit or '-'}]"
    return headers, is_in_doubt


def _sorted_columns(
    grid: Grid, header_row: int, sheet: Sheet, has_steps: bool
) -> tuple[int | None, dict[str, int], list[_Column]]:
    """Return the column of time stamps, those of Season, Day, Step and Year, and the filled columns of values."""
    stamps, keys, columns = None, {}, []
    for at, cells in enumerate(cells_by_column(grid, header_row)):
        header = cell_at(grid.rows[header_row], at)
        if to_label(header).startswith("#"):
            continue
        found = parse_header(sheet, header)
        is_key = found.key in sheet.by_key and found.column is not STAMP
        if not (is_key and has_steps) and holds_stamps(header, cells):
            stamps = at if stamps is None else stamps
        elif is_key and cells:
            keys[found.key] = at
        elif cells and not is_blank(header):
            columns.append(_Column(at, to_label(header), found.name, cells))
    return stamps, keys, columns


def _keep_year(grid: Grid, header_row: int, stamps: int | None, year: int) -> None:
    """Blank the rows of the other years."""
    years = {
        number: stamp.year
        for number, row in enumerate(grid.rows)
        for stamp in (read_stamp(cell_at(row, stamps)).values() if stamps is not None and number > header_row else ())
    }
    if year not in years.values() or not grid.states_year:
        message = tr("The file has no time stamps of {year}.", year=year)
        if years and grid.states_year:
            message += " " + tr("It runs from {first} to {last}.", first=min(years.values()), last=max(years.values()))
        raise BadLayout("", message, sending_to(tr("Correct or clear Data year on Files."), FILES))
    grid.rows = [row if years.get(number, year) == year else [] for number, row in enumerate(grid.rows)]


def _actual(columns: list[_Column]) -> list[_Column]:
    """Return the columns of numbers, without the forecasts if there are others."""
    columns = [column for column in columns if column.has_figures or all(map(is_missing, column.cells))]
    return [column for column in columns if not column.is_forecast] or columns


def _chosen(columns: list[_Column], needs: SeriesNeeds, cell: str) -> _Column:
    """Find the column that a row on Files asks for: by its header, by a part of that, or as the only one."""
    name = needs.column or needs.name
    key = label_key(name)
    exact = [column for column in columns if key in (label_key(column.header), label_key(column.name))]
    if needs.column:
        found = exact or [column for column in columns if len(key) > 3 and key in label_key(column.header)]
    else:
        found = exact or _actual(columns)
    if len(found) == 1:
        return found[0]
    message = (
        tr("Several columns could be '{name}'.", name=name)
        if found
        else tr("There is no column of values '{name}'.", name=name)
    )
    headers = listed((f"'{column.header}'" for column in found or columns), most=12)
    raise BadLayout(
        cell, message, sending_to(tr("Under Column on Files, give one of: {headers}.", headers=headers), FILES)
    )


def _named_by_case(
    grid: Grid, header_row: int, columns: list[_Column], sheet: Sheet, needs: SeriesNeeds, report: Report
) -> dict[_Column, str]:
    """Name the columns that only describe their values, as Actual Total Load does, by what the case lacks."""
    assert sheet.value
    for nameless, described in ((NAMELESS, _DESCRIBED), ("Valeur", _DESCRIBED_IN_FRENCH)):
        pattern = rf"^{nameless}$|{described.get(sheet.value.name, '^$')}"
        if found := [column for column in _actual(columns) if re.search(pattern, column.name, re.IGNORECASE)]:
            break
    # Where there is one column, the file's name or a column such as Area may say whose it is.
    texts = (column.cells[0] for column in columns if not column.has_figures)
    remarks = [PureWindowsPath(grid.name).stem, *(to_label(text) for text in texts if not is_missing(text))]
    named = {}
    for column in found:
        names = _mentioned(needs.lacking, [column.header]) or _mentioned(
            needs.lacking, remarks if len(found) == 1 else []
        )
        if len(names) == 1:
            named[column] = names[0]
    is_guess = len(found) == len(needs.lacking) == 1 and not named
    if is_guess:
        named = {found[0]: needs.lacking[0]}
    elif len(set(named.values())) < len(named) or (not named and any(c.name == NAMELESS for c in found) and grid.moved):
        message = tr("It is not clear which {kind} the values are for.", kind=noun(sheet.across))
        raise BadLayout(
            grid.address(header_row, found[0].at),
            message,
            sending_to(tr("Name the file on Files, and give its Name."), FILES),
        )
    for column, name in named.items():
        place = grid.name, grid.address(header_row, column.at)
        if grid.moved:
            message = tr("The values are read as the {kind} {name}.", kind=noun(sheet.across), name=name)
        else:
            message = tr(
                "'{header}' is read as the {kind} {name}.", header=column.header, kind=noun(sheet.across), name=name
            )
        if column.is_forecast:
            report.warning(
                place,
                tr("{message} It is a forecast, and the table has no actual values.", message=message),
                sending_to(tr(_NAME_IT), FILES),
            )
        elif not _is_unambiguous(column, name, sheet):
            report.warning(
                place,
                tr("{message} Its header may mean something else, or another unit.", message=message),
                sending_to(tr(_NAME_IT), FILES),
            )
        elif is_guess and len(needs.names) > 1:
            report.warning(
                place,
                tr("{message} It is the only one that lacks values.", message=message),
                sending_to(tr(_NAME_IT), FILES),
            )
        else:
            report.note(place, message)
    return named


def _is_unambiguous(column: _Column, name: str, sheet: Sheet) -> bool:
    """Whether the header says no more than what the sheet holds, whose it is, and a unit."""
    _, rest = stated_unit(_without(name, column.header), sheet)
    rest = re.sub(r" - (\w+\|.*|.*\([A-Z]{2}\))$", "", rest)  # ENTSO-E ends a header with the area
    return all(map(_PLAIN_WORDS.fullmatch, re.findall(r"[^\W_]+", rest)))


def _without(name: str, header: str) -> str:
    """Remove a name from a header, since it could be taken for a unit: KW is Kuwait."""
    return re.sub(_as_word(name), " ", header, count=1)


def _as_word(name: str) -> str:
    """Return a pattern for the name as a whole word. A short one, such as DE, must match in case too."""
    pattern = rf"(?<![^\W_])(?<![A-Z]-){re.escape(name)}(?![^\W_]|-[A-Z])"
    return f"(?i){pattern}" if len(name) > 3 else pattern


def _mentioned(names: tuple[str, ...], texts: list[str]) -> list[str]:
    """List the names that appear as whole words in the texts."""

    def is_in(name: str, text: str) -> bool:
        return label_key(name) == label_key(text) or bool(re.search(_as_word(name), text))

    return [name for name in names if any(is_in(name, text) for text in texts)]


def _is_complete(column: _Column, rows: int, sheet: Sheet, is_valid: Callable[[Any], bool]) -> bool:
    """Whether the column has a valid value in each of its table's rows, and states no other unit than the sheet's."""
    assert sheet.value
    has_right_unit = parse_header(sheet, column.header).unit in ("", sheet.value.unit_in(""))
    return has_right_unit and len(column.cells) == rows and all(map(is_valid, column.cells))


def _unknown(
    others: list[_Column], has_known: bool, sheet: Sheet, needs: SeriesNeeds, place: tuple[str, str], report: Report
) -> list[_Column]:
    """Choose the columns to leave out, of those that name no zone or the like. A misspelt name is kept, to be
    refused.
    """
    left_out = [column for column in others if not nearest(column.name, needs.names.values(), cutoff=0.75)]
    figures = [column for column in left_out if column.has_figures]
    headers = listed(f"'{column.header}'" for column in figures)
    if not has_known and len(left_out) == len(others) and figures and needs.names:
        message = tr(
            "No column is headed by a {kind} of the case. The headers are: {headers}.",
            kind=noun(sheet.across),
            headers=headers,
        )
        raise BadLayout(place[1], message, sending_to(tr(_NAME_IT), FILES))
    if doubtful := [f"'{column.header}'" for column in figures if not column.is_forecast]:
        message = tr(
            "These columns name no {kind} of the case, and are not read: {headers}.",
            kind=noun(sheet.across),
            headers=listed(doubtful),
        )
        remedy = tr("If one is a {kind}, add it to the case. If not, start its header with #.", kind=noun(sheet.across))
        report.warning(place, message, remedy)
    return left_out


def _unit_of(column: _Column, name: str, others: list[_Column], sheet: Sheet) -> str:
    """Return the unit that the column's header states, or else that of a column headed Unit."""
    header = column.header if name == column.name else _without(name, column.header)
    texts = [header, *(to_label(other.cells[0]) for other in others if is_unit_header(other.header))]
    return next(filter(None, (stated_unit(text, sheet)[0] for text in texts)), "")
