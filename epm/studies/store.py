"""The results store: one DuckDB file with every run's tables and a copy of its input."""

import json
import os
import re
import sys
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from pandas.api.types import is_datetime64_dtype, is_integer_dtype, is_numeric_dtype

from epm.case.held_files import discard, with_retries
from epm.case.objects import as_object, failure_object
from epm.case.problems import InputError, NoPlanError, refusal
from epm.inputs.scenarios.variations import Variation
from epm.language import tr, tr_noop
from epm.results import Results
from epm.results.catalogue import catalogue
from epm.studies.inputs import PACKED, PACKED_HEADERS, packed_rows
from epm.version import STORE_FORMAT, __version__

INPUTS = "Inputs"
SUFFIX = ".duckdb"
_STORAGE_VERSION = "v1.2.0"  # of DuckDB's file format, so that older versions and BI tools open the store
# These are DuckDB's own words. The system's reason follows them, in the system's language.
_CANNOT_OPEN = re.compile(r"IO Error: (Cannot open file|Could not set lock on file)")
_RESERVED = {"check", "from", "limit", "order", "to", "when", "where"}  # SQL keywords that are also headers
_INTEGER_COLUMNS = {"Year", "Order", "First year", "Last year", "Calendar year"}
_CHECK_RIGHTS = tr_noop("Check your rights, or name another file.")
_SCHEMA = """
    CREATE TABLE store_format (version INTEGER);
    CREATE TABLE runs (
        run VARCHAR, is_current BOOLEAN, position INTEGER, builds_on VARCHAR, sweep VARCHAR, title VARCHAR,
        status VARCHAR, npv DOUBLE, gap DOUBLE, audit VARCHAR, currency VARCHAR, solved_utc TIMESTAMP,
        epm_version VARCHAR, fingerprint VARCHAR, options VARCHAR, answer VARCHAR
    );
    CREATE TABLE sweep_points (run VARCHAR, sweep VARCHAR, kind VARCHAR, label VARCHAR, value VARCHAR);
    CREATE TABLE headers (
        run VARCHAR, title VARCHAR, position INTEGER, header VARCHAR, table_name VARCHAR, column_name VARCHAR
    );
"""


def sql_name(text: str) -> str:
    """Turns a title or header into an SQL name: `Output [GWh]` becomes output_gwh."""
    name = re.sub(r"\W+", "_", text.lower().replace("&", "").replace("/", " per ")).strip("_")
    return f"{name}_" if name in _RESERVED else name


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Store:
    """An open results store. Only one process at a time can have it open for writing."""

    def __init__(self, path: Path, writing: bool = False) -> None:
        self.path, is_new = path, not path.exists()
        self._positions: dict[str, int] = {}
        if is_new and not writing:
            raise refusal(path, tr("There is no such results store."), tr("Make it with: epm run"))
        if is_new:
            _create(path)
        self._sql = _opened(path, writing)
        try:
            (version,) = self._sql.sql("SELECT version FROM store_format").fetchall()[0]
        except duckdb.Error as error:
            self.close()
            raise _no_store(path) from error
        if version > STORE_FORMAT:
            self.close()
            raise refusal(path, tr("The store was made by a newer version of epm."), tr("Upgrade epm."))

    def close(self) -> None:
        self._sql.close()

    def query(self, sql: str, *values: Any) -> pd.DataFrame:
        return self._sql.execute(sql, values).df()

    def _fetch(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        """Returns a few rows, much sooner than pandas would make a table of them."""
        return self._sql.execute(sql, values).fetchall()

    def rows(self, table: str) -> Iterator[list[tuple[Any, ...]]]:
        """Yields the rows of a table in batches."""
        result = self._sql.execute(f"SELECT * FROM {quoted(table)}")
        return iter(lambda: result.fetchmany(50_000), [])

    def holds(self, name: str, options: str, needs_proof: bool = False) -> bool:
        """Whether the store has a current run with these options.

        Call `describe` first. A run that failed or was stopped early does not count, so it is solved again.
        Nor does one whose gap is not proven, if it `needs_proof`.
        """
        ended = "status = 'optimal'" if needs_proof else "status IN ('optimal', 'gap not proven')"
        same = f"FROM runs WHERE {ended} AND is_current AND (run, options, epm_version) = (?, ?, ?)"
        return bool(len(self.query(same, name, options, __version__)))

    def describe(self, variations: Sequence[Variation], fingerprints: Mapping[str, str]) -> None:
        """Records the study as it is now. A run that was removed or changed stays, but is no longer current."""
        self._positions = {each.name: position for position, each in enumerate(variations)}
        with self._transaction():
            self._sql.execute("UPDATE runs SET is_current = false, position = NULL; DELETE FROM sweep_points")
            for each in variations:
                self._sql.execute(
                    "UPDATE runs SET is_current = (fingerprint = ?), position = ?, builds_on = ?, sweep = ? "
                    "WHERE run = ?",
                    (fingerprints.get(each.name, ""), self._positions[each.name], *_family(each), each.name),
                )
                for point in each.point:
                    self._sql.execute(
                        "INSERT INTO sweep_points VALUES (?, ?, ?, ?, ?)", (each.name, each.sweep, each.kind, *point)
                    )

    def add(
        self, run: Variation, fingerprint: str, options: str, outcome: Results | NoPlanError, inputs: pd.DataFrame
    ) -> None:
        """Adds a run in one transaction, so that a killed process leaves no part of it."""
        results = outcome if isinstance(outcome, Results) else None
        answer = as_object(outcome) if isinstance(outcome, Results) else failure_object(outcome.status, [str(outcome)])
        about = (results.name, results.currency) if results else (run.name, None)
        now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
        with self._transaction():
            self._set_aside(run.name)
            self._sql.execute(
                "INSERT INTO runs VALUES (?, true, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                [run.name, self._positions[run.name], *_family(run), about[0]]
                + [answer[key] for key in ("status", "npv", "gap", "audit")]
                + [about[1], now, __version__, fingerprint, options, json.dumps(answer)],
            )
            headers: list[tuple[Any, ...]] = []
            known = self.query("SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal")
            columns = known.groupby("table_name")["column_name"].agg(set)
            packed = pd.DataFrame(packed_rows(results.packed_inputs() if results else ""), columns=PACKED_HEADERS)
            for title, table in {INPUTS: inputs, PACKED: packed, **(results.tables if results else {})}.items():
                name = sql_name(title)
                headers += ((run.name, title, at, head, name, sql_name(head)) for at, head in enumerate(table.columns))
                if len(table):
                    self._append(name, _typed(table, run.name), columns.get(name))
            self._append(
                "headers", pd.DataFrame(headers, columns=list(self.query("FROM headers LIMIT 0"))), columns["headers"]
            )

    def _append(self, name: str, table: pd.DataFrame, columns: set[str] | None) -> None:
        self._sql.register("incoming", table)
        kinds = {header: _sql_type(column) for header, column in table.items()}
        if columns is None:
            declared = ", ".join(f"{quoted(header)} {kind}" for header, kind in kinds.items())
            self._sql.execute(f"CREATE TABLE {quoted(name)} ({declared})")
        else:
            for header in (header for header in kinds if header not in columns):
                self._sql.execute(f"ALTER TABLE {quoted(name)} ADD COLUMN {quoted(header)} {kinds[header]}")
        self._sql.execute(f"INSERT INTO {quoted(name)} BY NAME SELECT * FROM incoming")
        self._sql.unregister("incoming")

    def _set_aside(self, name: str) -> None:
        """Keeps an earlier plan of this name under another name."""
        runs = self.query("SELECT run, npv FROM runs").set_index("run")["npv"]
        if name not in runs.index:
            return
        earlier = next(other for n in count(1) if (other := f"{name} (earlier {n})") not in runs.index)
        self._sql.execute("UPDATE runs SET is_current = false, position = NULL WHERE run = ?", [name])
        for table in set(self.table_names()) - {"store_format", "sweep_points"}:
            if pd.isna(runs[name]):
                self._sql.execute(f"DELETE FROM {quoted(table)} WHERE run = ?", [name])
            else:
                self._sql.execute(f"UPDATE {quoted(table)} SET run = ? WHERE run = ?", [earlier, name])

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._sql.begin()
        try:
            yield
            self._sql.commit()
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise _unwritable(self.path) from error
        except BaseException:
            self._sql.rollback()
            raise

    def name_now(self, run: str, answer: str, fingerprint: str) -> str:
        """Returns the present name of a run that was read earlier, and may have been renamed since."""
        same = "FROM runs WHERE (answer, fingerprint) = (?, ?) AND (run = ? OR starts_with(run, ?)) ORDER BY run"
        found = self._fetch(f"SELECT run {same}", answer, fingerprint, run, f"{run} (earlier ")
        if not found:
            raise refusal(self.path, tr("The store no longer has this run of {run}.", run=run), tr("Load it again."))
        return str(found[0][0])

    def table(self, run: str, title: str) -> pd.DataFrame:
        """Reads one table of a run, with its original headers."""
        listed = "SELECT column_name, header FROM headers WHERE run = ? AND title = ? ORDER BY position"
        headers = self._fetch(listed, run, title)
        has_rows = self._fetch("SELECT 1 FROM duckdb_tables() WHERE table_name = ?", sql_name(title))
        table = self.query(f"FROM {quoted(sql_name(title))} WHERE run = ?", run) if has_rows else pd.DataFrame()
        table = table.reindex(columns=[name for name, _ in headers]).set_axis([header for _, header in headers], axis=1)
        return _with_numbers(table) if title == "About" and len(table) else table

    def table_names(self) -> list[str]:
        """Lists the tables that epm made. A planner may have added others."""
        own = {"store_format", "runs", "sweep_points", "headers", *map(sql_name, (INPUTS, PACKED, *catalogue()))}
        return [name for name in self.query("SELECT table_name FROM duckdb_tables()")["table_name"] if name in own]


def _with_numbers(about: pd.DataFrame) -> pd.DataFrame:
    """Makes numbers again of the items that a workbook is read by. In SQL, the whole column is text."""
    is_figure = about["Item"].isin(["Results format", "NPV", "Lower bound", "Gap"])
    figures = pd.to_numeric(about["Value"].where(is_figure), errors="coerce")
    return about.assign(Value=about["Value"].astype(object).mask(is_figure, figures))


def _family(run: Variation) -> tuple[str | None, str | None]:
    return run.builds_on or None, run.sweep or None


def _opened(path: Path, writing: bool) -> duckdb.DuckDBPyConnection:
    """Opens the file, and waits a few seconds if another program holds it."""

    def connect() -> duckdb.DuckDBPyConnection:
        try:
            return duckdb.connect(str(path), read_only=not writing, config={"threads": 1})
        except duckdb.IOException as error:
            if not _CANNOT_OPEN.match(str(error)):
                raise
            if not path.is_file():
                raise _no_store(path) from error
            if not os.access(path, os.R_OK):
                raise refusal(path, tr("The results store may not be read."), tr(_CHECK_RIGHTS)) from error
            if writing and not os.access(path, os.W_OK):
                raise refusal(path, tr("The results store is read-only."), tr(_CHECK_RIGHTS)) from error
            raise PermissionError from error

    try:
        return with_retries(connect)
    except (PermissionError, duckdb.ConnectionException) as error:  # the latter if this process has it open
        raise refusal(path, tr("The results store is in use."), tr("Close it in the other program.")) from error
    except duckdb.Error as error:
        if "database file with version number" in str(error):
            raise refusal(
                path, tr("The store was made by a newer version of DuckDB."), tr("Upgrade duckdb.")
            ) from error
        raise _no_store(path) from error


def _create(path: Path) -> None:
    """Makes the store under a temporary name, so that a killed process leaves no incomplete store."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:8]}.tmp")
    try:
        with duckdb.connect(str(temporary), config={"storage_compatibility_version": _STORAGE_VERSION}) as sql:
            sql.execute(_SCHEMA)
            sql.execute("INSERT INTO store_format VALUES (?)", [STORE_FORMAT])
            sql.execute("CHECKPOINT")
        with suppress(FileExistsError):  # another batch was quicker, and its store serves both
            _rename_if_free(temporary, path)
    except (duckdb.Error, OSError) as error:
        raise _unwritable(path) from error
    finally:
        for left in (temporary, temporary.with_name(f"{temporary.name}.wal")):
            discard(left)


def _rename_if_free(temporary: Path, path: Path) -> None:
    """Renames a file, and raises `FileExistsError` if the name is taken. A plain rename does so only on Windows."""
    if sys.platform != "win32":
        with suppress(OSError):  # not every disk has hard links
            return path.hardlink_to(temporary)
        if path.exists():
            raise FileExistsError
    with_retries(lambda: temporary.rename(path))
    return None


def _no_store(path: Path) -> InputError:
    return refusal(path, tr("This is not a results store of epm."), tr("Name another file."))


def _unwritable(path: Path) -> InputError:
    return refusal(
        path, tr("The results store cannot be written."), tr("Check that the disk has room, and is not read-only.")
    )


def _typed(table: pd.DataFrame, run: str) -> pd.DataFrame:
    """Gives each column the type that it has in every run, whatever values this run holds."""
    columns: dict[str, Any] = {"run": run}
    for header, column in table.items():
        if is_numeric_dtype(column) or str(header).endswith("]"):
            column = column.astype("Int64" if header in _INTEGER_COLUMNS else float)
        elif not is_datetime64_dtype(column):
            column = column.astype("string")
        columns[sql_name(str(header))] = column
    return pd.DataFrame(columns, index=table.index)


def _sql_type(column: pd.Series) -> str:
    if is_numeric_dtype(column):
        return "BIGINT" if is_integer_dtype(column) else "DOUBLE"
    return "TIMESTAMP" if is_datetime64_dtype(column) else "VARCHAR"
