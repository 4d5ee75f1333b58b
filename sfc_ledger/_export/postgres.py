"""Loading a run into a schema of PostgreSQL, in one transaction."""

from collections.abc import Callable

import psycopg
from sqlalchemy import URL

from .._books.books import Books
from .._database.relations import quote_name
from .._errors import StorageError
from .address import connect
from .payload import Table, define_stored_views, views_of
from .postgres_schema import Schema
from .postgres_tables import MOST_COLUMNS, load_table
from .postgres_vetting import Vetting

# Rows arrive in runs of one kind and period, which is all that a BRIN index needs, and it costs next to nothing.
_INDEXES = {
    "stored_journal": {
        "period_kind": "brin (period, kind) with (pages_per_range = 16)",
        "agent": "btree (agent)",
        "counterparty": "btree (counterparty)",
    },
    "stored_balances": {"period": "btree (period)", "agent": "btree (agent)"},
    "stored_positions": {"agent": "btree (agent)"},
    "stored_banks": {"agent": "btree (agent)"},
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
            holders = {table.name: load_table(schema, table) for table in tables}
            for table in tables:
                _index(schema, table, holders[table.name], announce)
            for view, sql in views_of(books, builtin=True).items():
                schema.create_view(view, sql)
            vetting = Vetting(books, schema, announce)
            faults = define_stored_views(books, vetting.try_to_define)
            schema.restore(grants)
    except psycopg.errors.LockNotAvailable:
        raise StorageError(f'the schema "{name}" is in use by an open transaction. Nothing was changed.') from None
    except psycopg.Error as error:
        reason = error.diag.message_primary or "the connection was lost"
        raise StorageError(f'PostgreSQL could not load the schema "{name}": {reason}. Nothing was changed.') from None
    cut = {table.name: _why_cut(table, holders[table.name]) for table in tables if len(table.columns) > MOST_COLUMNS}
    return cut | faults | vetting.doubts


def _why_cut(table: Table, parts: list[str]) -> str:
    return (
        f"shows only the first {MOST_COLUMNS:,} of its {len(table.columns):,} columns, which is PostgreSQL's limit. "
        f'All are in the tables "{parts[0]}" to "{parts[-1]}".'
    )


def _index(schema: Schema, table: Table, holders: list[str], announce: Callable[[str], object]) -> None:
    for suffix, method in _INDEXES.get(table.entry.builtin or "", {}).items():
        announce(f"indexing {table.name} by {suffix}")
        index = f"{table.name} by {suffix}"
        schema.run(f"create index {quote_name(index)} on {schema.place(holders[0])} using {method}")
        schema.sign("index", index)
    schema.run(f"analyze {', '.join(map(schema.place, holders))}")
