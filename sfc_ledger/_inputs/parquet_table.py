"""A Parquet file as a table that is read in pieces. Its rows count from 1."""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from .._errors import InputError
from . import numerals
from .bad_rows import BadRows, quoted
from .csv_rows import Rows
from .headings import CaseMatters, locate_twins
from .table import Table
from .text_file import open_file

ROWS_AT_ONCE = 100_000


def is_parquet(path: str | os.PathLike[str]) -> bool:
    if not Path(path).is_file():
        return False
    with open_file(path) as file:
        return file.read(4) == b"PAR1"


class ParquetTable(Table):
    """Every column is turned into text, which loses nothing and lets one set of rules judge all types."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        columns: Collection[str],
        optional: Collection[str],
        *,
        case_matters: CaseMatters = False,
    ) -> None:
        self._path = path
        with self._opened() as file:
            schema, self.size = file.schema_arrow, file.metadata.num_rows
        found = locate_twins(str(path), schema.names, columns, optional, case_matters=case_matters)
        self._positions = {name: places[0] for name, places in found.items()}
        self._twins = {place: name for name, places in found.items() for place in places[1:]}
        self._fields = {name: schema.field(position) for name, position in self._positions.items()}
        self.columns = tuple(found)
        used = {*self._positions.values(), *self._twins}
        self.ignored = tuple(name for position, name in enumerate(schema.names) if position not in used)
        self.bad_rows = BadRows(path, unit="row")

    def _pieces(self) -> Iterator[Rows]:
        done = 0
        with self._opened() as file:
            names = None if self._twins else [field.name for field in self._fields.values()]
            keys = self._positions if self._twins else {name: field.name for name, field in self._fields.items()}
            for batch in file.iter_batches(ROWS_AT_ONCE, columns=names):
                cells = {name: self._as_text(batch[key], name) for name, key in keys.items()}
                twins = {position: self._as_text(batch[position], name) for position, name in self._twins.items()}
                done += len(batch)
                yield Rows(np.arange(done - len(batch), done) + 1, cells, done, twins)

    def _plain(self, rows: Rows, column: str) -> pa.Array:
        cells = numerals.dashes_as_zeros(rows.cells[column])
        return pc.if_else(pc.match_substring_regex(cells, numerals.PLAIN), cells, None)

    def _to_units(self, numbers: pa.Array, column: str, decimals: int) -> tuple[pa.Array, NDArray[np.bool_]]:
        """A column of floats is rounded as `Ledger.post` rounds floats."""
        if not pa.types.is_floating(self._fields[column].type):
            return super()._to_units(numbers, column, decimals)
        values = numerals.to_floats(numbers)
        with np.errstate(over="ignore"):
            units = np.rint(values * 10.0**decimals)
        fits = abs(units) < 1e18
        rounded = fits & (units / 10.0**decimals != values)
        return pa.array(np.where(fits, units, 0).astype(np.int64), mask=~fits), rounded

    def _as_text(self, values: pa.Array, column: str) -> pa.Array:
        values = _with_period_labels(values, self._fields[column])
        try:
            exact = values.cast(pa.float64()) if pa.types.is_floating(values.type) else values
            text = exact.cast(pa.string())
            text.validate(full=True)
        except pa.ArrowException:
            raise InputError(
                f"{self._path}: the column {quoted(column)} ({values.type}) holds neither numbers nor UTF-8 text."
            ) from None
        return pc.utf8_trim_whitespace(text.fill_null(""))

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        with open_file(self._path) as file:
            try:
                yield pq.ParquetFile(file, page_checksum_verification=True)
            except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
                raise InputError(f"{self._path} is damaged or cut short, and cannot be read: {error}") from None


def _with_period_labels(values: pa.Array, field: pa.Field) -> pa.Array:
    """pandas stores a Period as a count from 1970, so that 2020Q3 would pass for the number 202."""
    metadata = field.metadata or {}
    if getattr(values.type, "extension_name", None) == "pandas.period":  # once pandas has registered its type
        frequency, counts = values.type.freq, values.storage
    elif metadata.get(b"ARROW:extension:name") == b"pandas.period":
        frequency, counts = json.loads(metadata[b"ARROW:extension:metadata"])["freq"], values
    else:
        return values
    import pandas as pd

    encoded = counts.dictionary_encode()
    labels = [str(pd.Period(ordinal=count, freq=frequency)) for count in encoded.dictionary.to_pylist()]
    return pa.array(labels, pa.string()).take(encoded.indices)
