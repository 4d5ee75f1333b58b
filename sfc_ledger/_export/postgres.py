"""Loading a run into a schema of PostgreSQL, in one transaction."""

import io
from collections.abc import Callable

import psycopg
import pyarrow.csv
from sqlalchemy import URL

from .._books.books import Books
from .._database.catalog import Catalog
from .._database.relations import quote_name
from .._errors import InputError, StorageError
from .address import connect
from .payload import Table, define_stored_views
from .postgres_schema import Schema
from .postgres_vetting import Vetting

# Rows arrive in runs of one kind and period, which is all that a BRIN index needs, and it costs next to nothing.
_INDEXES = {
    "stored_journal": {
        "period_kind": "brin (period, kind) with (pages_per_range = 16)",
        "agent": "btree (agent)",
        "counterparty": "btree (counterparty)",
    },
    "stored_balances": {"period": "btree (period)", "agent": "btree (agent)"},
    "stored_agents": {"agent": "btree (agent)"},
}


def load(
    books: Books, tables: list[Table], url: URL, name: str, replace: bool, announce: Callable[[str], object]
) -> dict[str, str]:
    connection = connect(url)
    try:
        with connection:
            schema = Schema(connection, name)
            grants = schema.claim(replace)
            for table in tables:
                _copy(schema, table)
            for table in tables:
                _index(schema, table, announce)
            for view, sql in Catalog(books._manifest).views(builtin=True).items():
                schema.create_view(view, sql)
            vetting = Vetting(schema, announce)
            faults = define_stored_views(books, vetting.try_to_define)
            schema.restore(grants)
    except psycopg.errors.LockNotAvailable:
        raise StorageError(f'the schema "{name}" is in use by an open transaction. Nothing was changed.') from None
    except psycopg.Error as error:
        reason = error.diag.message_primary or "the connection was lost"
        raise StorageError(f'PostgreSQL could not load the schema "{name}": {reason}. Nothing was changed.') from None
    return faults | vetting.doubts


def _copy(schema: Schema, table: Table) -> None:
    for column in table.columns:
        if not column.isprintable() or len(column.encode()) > 63:  # PostgreSQL would cut it short
            raise InputError(f"{column!r:.80} of {table.name} cannot name a column in PostgreSQL.")
    schema.create_table(table)
    options = pyarrow.csv.WriteOptions(include_header=False)  # it quotes all text, so only a NULL is empty
    with schema.connection.cursor().copy(f"copy {schema.place(table.name)} from stdin (format csv)") as copy:
        for batch in table.batches:
            pyarrow.csv.write_csv(batch, text := io.BytesIO(), options)
            copy.write(text.getbuffer())


def _index(schema: Schema, table: Table, announce: Callable[[str], object]) -> None:
    for suffix, method in _INDEXES.get(table.entry.builtin or "", {}).items():
        announce(f"indexing {table.name} by {suffix}")
        index = f"{table.name} by {suffix}"
        schema.run(f"create index {quote_name(index)} on {schema.place(table.name)} using {method}")
        schema.sign("index", index)
    schema.run(f"analyze {schema.place(table.name)}")
