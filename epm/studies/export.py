"""Copies a results store to PostgreSQL."""

from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from epm.case.problems import refusal
from epm.language import tr
from epm.studies.store import Store

_TYPES = {"DOUBLE": "double precision", "VARCHAR": "text"}  # the others have the same names


def export(path: Path, url: str, schema: str) -> dict[str, int]:
    """Copies every table, and returns the number of rows in each.

    It replaces an earlier export in one transaction, and never replaces a table that epm did not make.
    """
    if not url.startswith(("postgresql://", "postgres://")):
        raise refusal(
            "--to", tr("This is not a PostgreSQL address."), tr("Give one such as postgresql://user@host/database")
        )
    if not find_spec("psycopg"):
        raise refusal("--to", tr("The driver is not installed."), tr('Install it with: pip install "psycopg[binary]"'))
    import psycopg

    with closing(Store(path)) as store:
        try:
            with psycopg.connect(url, connect_timeout=20) as server:
                _make_room(server, schema, store.table_names())
                return {name: _copy(store, name, server, schema) for name in store.table_names()}
        except psycopg.Error as error:
            if isinstance(error, psycopg.ProgrammingError) and error.sqlstate is None:  # its text may hold a password
                message, remedy = tr("The address cannot be read."), tr("Check it, and percent-encode its password.")
            else:
                why = (str(error).strip() or type(error).__name__).splitlines()[0]
                message = tr("Nothing was exported. PostgreSQL says: {why}.", why=why)
                remedy = tr("Check the address, and your rights there.")
            raise refusal("--to", message, remedy) from None


def _make_room(server: Any, schema: str, names: list[str]) -> None:
    """Makes the schema if it is missing, and empties the tables of an earlier export."""
    from psycopg import sql

    marks = """
        SELECT relname, obj_description(pg_class.oid, 'pg_class') = 'epm' FROM pg_class
        JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE nspname = %s
    """
    if not server.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema]).fetchall():
        server.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(schema)))
    for name, is_ours in server.execute(marks, [schema]).fetchall():
        if is_ours:  # emptied, not dropped, since views may depend on it
            server.execute(sql.SQL("TRUNCATE {}").format(sql.Identifier(schema, name)))
        elif name in names:
            raise refusal(
                "--schema",
                tr("{schema}.{name} is there already, and is not epm's.", schema=schema, name=name),
                tr("Name another schema."),
            )


def _copy(store: Store, name: str, server: Any, schema: str) -> int:
    from psycopg import sql

    columns = store.query(
        "SELECT column_name, data_type FROM duckdb_columns() WHERE table_name = ? ORDER BY column_index", name
    )
    table, count = sql.Identifier(schema, name), 0
    server.execute(sql.SQL("CREATE TABLE IF NOT EXISTS {} ()").format(table))
    server.execute(sql.SQL("COMMENT ON TABLE {} IS 'epm'").format(table))
    for column, kind in columns.to_numpy():
        adding = sql.SQL("ALTER TABLE {} ADD COLUMN IF NOT EXISTS {} {}")
        server.execute(adding.format(table, sql.Identifier(column), sql.SQL(_TYPES.get(kind, kind))))
    names = sql.SQL(", ").join(map(sql.Identifier, columns["column_name"]))
    with server.cursor().copy(sql.SQL("COPY {} ({}) FROM STDIN").format(table, names)) as copy:
        for batch in store.rows(name):
            count += len(batch)
            for row in batch:
                copy.write_row(row)
    return count
