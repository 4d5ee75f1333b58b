"""What an export holds, for any database: the base relations as tables, and the text of the views on them."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from .._books.books import Books
from .._database.catalog import Catalog, Entry
from .._database.relations import StoredRelation, manifest_relations, quote_name, stored_relations
from .._database.views import define_in_any_order
from .._errors import DamagedRunError
from .._run.columns import read_batches
from .._run.store import read_verified

_ARROW_TYPES = {
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "double precision": pa.float64(),
    "boolean": pa.bool_(),
    "text": pa.string(),
}
# Those of the chart and the calendar:
_SQL_TYPES = {
    pa.large_string(): "text",
    pa.int32(): "integer",
    pa.bool_(): "boolean",
    pa.date32(): "date",
    pa.decimal128(18, 12): "decimal(18, 12)",
}


class Table(NamedTuple):
    name: str
    entry: Entry
    columns: dict[str, str]  # SQL types by name
    rows: int
    batches: Iterable[Any]  # read as they are needed, once


def definition(columns: dict[str, str]) -> str:
    return ", ".join(f"{quote_name(name)} {sql_type}" for name, sql_type in columns.items())


def _catalog_of(books: Books) -> Catalog:
    return Catalog(books._manifest_as_read, readings=[books._reading])


def views_of(books: Books, *, builtin: bool) -> dict[str, str]:
    """The SELECT of each view to export. Audits judge the run as it was posted, so other readings go without them.

    The library's own audits of a run with currencies read only stored rows, so they can stand beside its valued views.
    """
    catalog, reading = _catalog_of(books), books._reading
    has_audits = reading.is_default if builtin else reading.is_as_posted
    return {
        name: sql
        for name, sql in catalog.views(builtin=builtin).items()
        if has_audits or catalog.entries[name].group != "audits"
    }


def tables_of(books: Books) -> list[Table]:
    manifest, catalog, tables = books._manifest_as_read, _catalog_of(books), []
    for name, make in manifest_relations(manifest, catalog, books._reading).items():
        rows = make()
        columns = {field.name: _SQL_TYPES[field.type] for field in rows.schema}
        tables.append(Table(name, catalog.entries[name], columns, len(rows), rows.to_batches()))
    for name, relation in stored_relations(manifest, catalog).items():
        count = sum(file.rows for file in manifest.files_of(relation.table))
        tables.append(Table(name, catalog.entries[name], relation.columns, count, _verified_batches(books, relation)))
    return tables


def _verified_batches(books: Books, relation: StoredRelation) -> Iterator[Any]:
    """The rows come from the very bytes that were hashed."""
    for file in books._manifest.files_of(relation.table):
        data = read_verified(books._store, file)
        try:
            for batch in read_batches(data):
                columns = {name: _column(batch, name, sql_type) for name, sql_type in relation.columns.items()}
                yield pa.record_batch(columns)
        except (pa.ArrowException, OSError) as error:
            raise DamagedRunError(f"{file.path} cannot be read: {error}") from None


def _column(batch: Any, name: str, sql_type: str) -> Any:
    """A model may add a column as it goes, or fill one with integers and later with floats."""
    decimal = re.fullmatch(r"decimal\((\d+), (\d+)\)", sql_type)
    arrow_type = pa.decimal128(int(decimal[1]), int(decimal[2])) if decimal else _ARROW_TYPES[sql_type]
    if name not in batch.schema.names:
        return pa.nulls(len(batch), arrow_type)
    return batch[name].cast(arrow_type, safe=arrow_type != pa.float64())


def define_stored_views(books: Books, define: Callable[[str, str], str | None]) -> dict[str, str]:
    """Offer the run's own views and audits to `define`, which returns why it cannot take one. Returns those reasons.

    What the run's sealed DuckDB refuses is never offered.
    """
    stored = views_of(books, builtin=False)
    refused = {
        name: books._database.broken[name].partition("\n")[0] for name in stored if name in books._database.broken
    }
    failed = define_in_any_order({name: sql for name, sql in stored.items() if name not in refused}, define)
    return {name: f"is left out: {reason}" for name, reason in (refused | failed).items()}


def mark(name: str) -> str:
    """How the comment on an exported table or view ends. One that is renamed or made anew is no longer the export's."""
    return f"[sfc-ledger export: {name}]"
