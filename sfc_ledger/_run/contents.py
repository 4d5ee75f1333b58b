"""What one file must hold, whatever the others do: its table's columns, and rows of its own periods and rank."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from .._chart.chart import Chart
from .._chart.currencies import RATE_DECIMALS
from .._chart.parts import STOCK_TYPES
from .batches import NEVER_NULL, base_type
from .columns import read_batches, to_numpy
from .manifest import Manifest, StoredFile, library_columns

_READ_ERRORS = (pa.ArrowException, OSError, ValueError, TypeError)
_AGENT_COLUMNS = ("agent", "counterparty", "heir", "bank")


class FileFault(NamedTuple):
    file: StoredFile | None
    detail: str
    expected: int | str | None = None
    found: int | str | None = None
    readable: bool = False  # whether queries can still run on the run's files


def content_faults(parquet: pq.ParquetFile, file: StoredFile, manifest: Manifest) -> Iterator[FileFault]:
    """The file's footer mostly has the answers, so this takes next to no time."""
    try:
        types = manifest.columns_of(file.table)
    except KeyError:
        yield FileFault(file, f"{file.path} is of a table that the run does not have", readable=True)
        return
    try:
        wrong_columns = list(_column_faults(parquet, file, types, manifest.chart))
        yield from wrong_columns or _row_faults(parquet, file, types, manifest)
    except _READ_ERRORS:
        yield FileFault(file, f"the rows of {file.path} cannot be read")


def _column_faults(
    parquet: pq.ParquetFile, file: StoredFile, types: Mapping[str, str], chart: Chart
) -> Iterator[FileFault]:
    schema = parquet.schema_arrow
    for name in library_columns(file.table, chart):  # a model's own may have been added after the file was written
        if schema.names.count(name) != 1:
            yield FileFault(file, f'{file.path} must have one column "{name}"')
    for field in schema:
        if field.name not in types:
            yield FileFault(file, f'{file.path} has a column "{field.name}", which its table lacks', readable=True)
        elif field.type not in (allowed := _arrow_types(types[field.name], chart.decimals)):
            detail = f'{file.path} has another type in its column "{field.name}"'
            yield FileFault(file, detail, expected=str(allowed[0]), found=str(field.type))


def _arrow_types(column_type: str, decimals: int) -> list[pa.DataType]:
    """What pyarrow may make of a column of this type. The usual one is first."""
    match base_type(column_type):
        case "id":
            return [pa.int32()]
        case "integer":
            return [pa.int64()]
        case "float":
            return [pa.float64(), pa.int64()]  # it may have held only integers when the file was written
        case "boolean":
            return [pa.bool_()]
        case "money":
            return [pa.decimal128(18, decimals)]
        case "wide_money":
            return [pa.decimal128(38, decimals)]
        case "rate":
            return [pa.decimal128(18, RATE_DECIMALS)]
        case _:
            return [pa.string(), pa.large_string(), pa.dictionary(pa.int32(), pa.string())]


def _row_faults(
    parquet: pq.ParquetFile, file: StoredFile, types: Mapping[str, str], manifest: Manifest
) -> Iterator[FileFault]:
    for name, column_type in types.items():
        if column_type in NEVER_NULL and _has_nulls(parquet, name):
            yield FileFault(file, f"{file.path} has a row with no {name}", readable=True)

    # Audits choose files by the periods that the manifest gives them, so no row may lie outside those.
    may_follow_last_period = file.table in ("agents", "retirements")  # a finished run keeps those of its open period
    last = min(file.last_period, manifest.periods if may_follow_last_period else manifest.periods - 1)
    other_periods = [period for period in _extremes(parquet, "period") if not file.first_period <= period <= last]
    if other_periods:
        expected = f"{file.first_period} to {last}"
        yield FileFault(file, f"{file.path} holds rows of another period", expected, other_periods[0], readable=True)

    if "rank" in library_columns(file.table, manifest.chart):
        other_ranks = [rank for rank in _extremes(parquet, "rank") if rank != file.rank]
        if other_ranks:
            yield FileFault(file, f"{file.path} holds rows of another rank", file.rank, other_ranks[0], readable=True)


def _has_nulls(parquet: pq.ParquetFile, name: str) -> bool:
    if not parquet.schema_arrow.field(name).nullable:  # as in all that the library writes
        return False
    return any(batch[name].null_count for batch in parquet.iter_batches(columns=[name], use_threads=False))


def _extremes(parquet: pq.ParquetFile, name: str) -> list[int]:
    """The least and the greatest value of a column of ids, or nothing if it has no value."""
    place = parquet.schema.names.index(name)
    values: list[int] = []
    for group in range(parquet.num_row_groups):
        statistics = parquet.metadata.row_group(group).column(place).statistics
        if statistics and statistics.has_min_max:
            values += [statistics.min, statistics.max]
        else:
            for chunk in parquet.read_row_group(group, [name], use_threads=False)[name].chunks:
                ids = to_numpy(chunk.drop_null() if chunk.null_count else chunk)
                values += [int(ids.min()), int(ids.max())] if len(ids) else []
    return [min(values), max(values)] if values else []


def reference_faults(data: bytes, file: StoredFile, manifest: Manifest, agent_count: int) -> Iterator[FileFault]:
    """Agents, sectors and accounts that the run lacks, in a file without other faults that a ledger would load."""
    is_history = file.table == "balances" and file.last_period < manifest.periods - 1
    if is_history or file.table in ("journal", "totals", "flows"):
        return
    parquet, columns = pq.ParquetFile(pa.BufferReader(data)), library_columns(file.table, manifest.chart)
    for name in _AGENT_COLUMNS:
        for agent in _extremes(parquet, name) if name in columns else ():
            if not 0 <= agent < agent_count:
                yield FileFault(file, f"{file.path} names an unknown {name}, {agent}")
    for name in columns:
        if columns[name] == "label" or name == "own_currency":
            batches = read_batches(data, labels=[name], columns=[name])
            found = {label for batch in batches if batch.num_rows for label in batch[name].dictionary.to_pylist()}
            for label in sorted(found - _labels_allowed(file.table, name, manifest)):
                yield FileFault(file, f'{file.path} names the {name} "{label}", which cannot be in {file.table}')


def _labels_allowed(table: str, column: str, manifest: Manifest) -> set[str]:
    if column in ("currency", "own_currency"):
        return set(manifest.chart.currencies)
    accounts = manifest.chart.accounts
    match table:
        case "agents":
            return set(manifest.chart.sectors)
        case "positions":
            return {name for name, account in accounts.items() if account.positions}
        case "banks":
            return {name for name, account in accounts.items() if account.cleared_by}
        case _:
            return {name for name, account in accounts.items() if account.type in STOCK_TYPES}
