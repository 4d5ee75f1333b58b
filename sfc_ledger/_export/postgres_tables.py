"""A table's rows on PostgreSQL, also where its own tables cannot have such columns.

A table there cannot have a column named as a system column, nor a row of more than 8 kB. A view can. So such rows go
into one or more tables named "NAME part 1" and so on, and a view called NAME puts them together again.
"""

import io
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from .._database.catalog import free_name
from .._database.relations import quote_name
from .._errors import InputError
from .payload import Table
from .postgres_schema import Schema

MOST_COLUMNS = 1_600  # in a view
_LONGEST_NAME = 63  # bytes. PostgreSQL would cut a longer one short
_ROW_BYTES = 7_900  # what a page leaves for the values of one row
_SYSTEM_COLUMNS = {"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}


def load_table(schema: Schema, table: Table) -> list[str]:
    """Returns the names of the tables that hold the rows. The first has the leading columns."""
    for column in table.columns:
        if not column.isprintable() or len(column.encode()) > _LONGEST_NAME:
            raise InputError(f"{column!r:.80} of {table.name} cannot name a column in PostgreSQL.")
    groups = list(_fitting_groups(table.columns))
    if len(groups) > 1 or table.columns.keys() & _SYSTEM_COLUMNS:
        return _load_in_parts(schema, table, groups)
    schema.create_table(table.name, table.columns, table.entry.description)
    _copy(schema, table.name, table.batches)
    return [table.name]


def _fitting_groups(columns: dict[str, str]) -> Iterator[list[str]]:
    """Longer text than is counted here is moved out of the row by PostgreSQL itself."""
    group: list[str] = []
    filled = 0
    for name, sql_type in columns.items():
        size = 32 if sql_type.startswith(("text", "decimal")) else 8
        if filled + size > _ROW_BYTES:
            yield group
            group, filled = [], 0
        group.append(name)
        filled += size
    yield group


def _load_in_parts(schema: Schema, table: Table, groups: list[list[str]]) -> list[str]:
    parts = {_part_name(table.name, number): group for number, group in enumerate(groups, 1)}
    key = free_name("row", table.columns)
    held_as = {name: free_name(f"{name}_", table.columns) for name in _SYSTEM_COLUMNS}
    for part, group in parts.items():
        columns = {key: "bigint"} | {held_as.get(name, name): table.columns[name] for name in group}
        schema.create_table(part, columns, f"Columns of {table.name}.")
    done = 0
    for batch in table.batches:
        numbers = pa.array(np.arange(done, done + len(batch)))
        for part, group in parts.items():
            _copy(schema, part, [pa.record_batch([numbers, *(batch[name] for name in group)], [key, *group])])
        done += len(batch)
    shown = list(table.columns)[:MOST_COLUMNS]
    selected = ", ".join(f"{quote_name(held_as.get(name, name))} as {quote_name(name)}" for name in shown)
    first, *others = (schema.place(part) for part, group in parts.items() if group[0] in shown)
    joins = "".join(f" join {other} using ({quote_name(key)})" for other in others)
    schema.create_view(table.name, f"-- {table.entry.description}\nselect {selected} from {first}{joins}")
    return list(parts)


def _part_name(name: str, number: int) -> str:
    ending = f" part {number}"
    if len(name + ending) > _LONGEST_NAME:
        ending = f" {zlib.crc32(name.encode()):08x}{ending}"
    return name[: _LONGEST_NAME - len(ending)] + ending


def _copy(schema: Schema, name: str, batches: Iterable[Any]) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False)  # it quotes all text, so only a NULL is empty
    with schema.connection.cursor().copy(f"copy {schema.place(name)} from stdin (format csv)") as copy:
        for batch in batches:
            pyarrow.csv.write_csv(batch, text := io.BytesIO(), options)
            copy.write(text.getbuffer())
