"""A run as one DuckDB file, which holds its rows and names no path."""

from contextlib import closing
from functools import partial
from pathlib import Path

import duckdb

from .._books.books import Books
from .._database.relations import quote_name, quote_text
from .._errors import InputError, StorageError
from .._run.schemas import description_of
from .new_file import drafted
from .payload import Table, define_stored_views, definition, mark, views_of

_OLDEST_READER = "v1.0.0"  # the drivers in DBeaver and R are often well behind
_CONTENTS = """
    select table_name, comment from duckdb_tables()
    union all select view_name, comment from duckdb_views() where not internal
    union all select table_name || '.' || column_name, comment from duckdb_columns()
        where table_oid in (select table_oid from duckdb_tables())
    union all select function_name, null from duckdb_functions() where not internal
    union all select index_name, null from duckdb_indexes()
    union all select sequence_name, null from duckdb_sequences()
    union all select type_name, null from duckdb_types() where not internal
"""


def write(books: Books, tables: list[Table], file: Path, replace: bool) -> dict[str, str]:
    with drafted(file, replace) as draft:
        _require_replaceable(file)
        try:
            with closing(_connect(draft, read_only=False)) as connection:
                faults = _fill(connection, books, tables)
        except duckdb.Error as error:
            raise StorageError(f"{file} cannot be written: {error}") from None
        _require_replaceable(file)
    return faults


def _connect(file: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    sealed = ("enable_external_access", "autoinstall_known_extensions", "autoload_known_extensions")
    config = {**dict.fromkeys(sealed, False), "storage_compatibility_version": _OLDEST_READER}
    connection = duckdb.connect(file.absolute(), read_only, config)  # type: ignore[arg-type]
    return connection.execute("set python_enable_replacements = false")


def _require_replaceable(file: Path) -> None:
    if Path(f"{file.resolve()}.wal").exists():
        raise InputError(f"{file} has unsaved changes in {file.name}.wal. Close the program that has it open.")
    if not file.exists():
        return
    try:
        with closing(_connect(file, read_only=True)) as connection:
            contents = connection.execute(_CONTENTS).fetchall()
    except duckdb.Error:
        raise InputError(f"{file} is open in another program, or is no DuckDB file. It was left as it is.") from None
    others = [name for name, comment in contents if not (comment or "").endswith(mark(name))]
    if others:
        raise InputError(
            f"{file} holds something that no export created, such as {others[0]}, so it was not replaced. Choose "
            "another name."
        )


def _fill(connection: duckdb.DuckDBPyConnection, books: Books, tables: list[Table]) -> dict[str, str]:
    connection.begin()
    for table in tables:
        _copy(connection, table)
    for name, sql in views_of(books, builtin=True).items():
        _define(connection, name, sql)
    connection.commit()
    faults = define_stored_views(books, partial(_try_to_define, connection))
    connection.execute("checkpoint")
    return faults


def _copy(connection: duckdb.DuckDBPyConnection, table: Table) -> None:
    name = quote_name(table.name)
    connection.execute(f"create table {name} ({definition(table.columns)})")
    connection.execute(f"comment on table {name} is {quote_text(f'{table.entry.description} {mark(table.name)}')}")
    for column in table.columns:
        comment = quote_text(mark(f"{table.name}.{column}"))
        connection.execute(f"comment on column {name}.{quote_name(column)} is {comment}")
    for batch in table.batches:
        connection.register("incoming rows", batch)
        connection.execute(f'insert into {name} from "incoming rows"')
        connection.unregister("incoming rows")


def _define(connection: duckdb.DuckDBPyConnection, name: str, sql: str) -> None:
    connection.execute(f"create view {quote_name(name)} as {sql}")
    connection.execute(f"comment on view {quote_name(name)} is {quote_text(f'{description_of(sql)} {mark(name)}')}")


def _try_to_define(connection: duckdb.DuckDBPyConnection, name: str, sql: str) -> str | None:
    try:
        _define(connection, name, sql)
    except duckdb.Error as error:
        return str(error).partition("\n")[0]
    return None
