"""Tables that pyarrow reads into memory for DuckDB, which otherwise reads a run's files where they lie."""

from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from .._run.manifest import StoredFile
from .._run.store import Folder, Store
from .sealing import literal_glob

_FEWEST_FILES = 4  # DuckDB opens fewer than these in no time
_SMALL_FILE = 5_000  # rows, which take less time to copy than a file takes to open
_MOST_ROWS = 1_000_000  # of a table that is kept
_MOST_CHUNKS = 16


class KeptRows:
    """A ledger's tables of many small files, kept from one `ledger.books()` to the next, so each file is read once."""

    def __init__(self) -> None:
        self._tables: dict[str, tuple[list[str], Any]] = {}  # the paths that have been read, and their rows

    def __reduce__(self) -> Any:
        return KeptRows, ()

    def suits(self, files: list[StoredFile]) -> bool:
        rows = sum(file.rows for file in files)
        if rows > _MOST_ROWS:
            self._tables.pop(files[0].table, None)
        return len(files) >= _FEWEST_FILES and rows <= min(_MOST_ROWS, _SMALL_FILE * len(files))

    def read(self, store: Store, files: list[StoredFile]) -> Any:
        table, paths = files[0].table, [file.path for file in files]
        known, rows = self._tables.get(table, ([], None))
        if not known or known != paths[: len(known)]:  # as for earlier books, which are first asked now
            rows = read_rows(store, files)
        elif len(paths) > len(known):
            rows = _stacked([rows, read_rows(store, files[len(known) :])])
        self._tables[table] = paths, rows
        return rows


def read_rows(store: Store, files: list[StoredFile]) -> Any:
    return _stacked([pq.ParquetFile(pa.BufferReader(store.read(file.path))).read(use_threads=False) for file in files])


def _stacked(tables: list[Any]) -> Any:
    rows = pa.concat_tables(tables, promote_options="permissive")
    return rows.combine_chunks() if rows.column(0).num_chunks > _MOST_CHUNKS else rows


def duckdb_can_read(folder: Folder, files: list[StoredFile]) -> bool:
    """DuckDB 1 cannot be sealed to a path that looks like a pattern, and lacks the encoding of version 0.1.0's money.

    If that version wrote any file, it wrote the first.
    """
    if not duckdb.__version__.startswith("1."):
        return True
    if literal_glob(folder.path) != folder.path.as_posix():
        return False
    group = pq.read_metadata(folder.locate(files[0].path)).row_group(0)
    return not any("BYTE_STREAM_SPLIT" in group.column(place).encodings for place in range(group.num_columns))
