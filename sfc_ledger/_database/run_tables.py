"""The base relations and the series of one run, in DuckDB: what its views stand on."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from .._errors import DamagedRunError
from .._run.integrity import require_present
from .._run.manifest import Manifest, StoredFile, library_columns
from .._run.store import Folder, Store
from .catalog import Catalog
from .held_rows import KeptRows, duckdb_can_read, read_rows
from .reading import AS_POSTED, Reading
from .relations import manifest_relations, quote_name, quote_text, stored_relations
from .sealing import literal_glob

Part = range | set[str]  # of a table: some periods, or some files


class RunTables:
    """They go in one schema of a database. `manifest` describes the run as the reading shows it."""

    def __init__(
        self,
        store: Store,
        posted: Manifest,
        schema: str = "main",
        kept: KeptRows | None = None,
        reading: Reading = AS_POSTED,
    ) -> None:
        self.store, self.schema, self.reading = store, schema, reading
        self._posted, self._kept = posted, kept
        self.manifest = manifest = reading.manifest(posted)
        self.catalog = Catalog(manifest, readings=[reading])
        self._stored = stored_relations(manifest, self.catalog)
        self._files = {one.table: manifest.files_of(one.table) for one in self._stored.values()}
        self._paths: dict[str, Path] = {}  # of the files that DuckDB reads itself
        self._held: set[str] = set()  # the tables that have been copied in
        if isinstance(store, Folder):
            with self._reading():
                for files in self._files.values():
                    if files and not (kept and kept.suits(files)) and duckdb_can_read(store, files):
                        self._paths |= {file.path: store.locate(file.path) for file in files}

    @property
    def paths(self) -> list[Path]:
        """What the database must be allowed to read."""
        return list(self._paths.values())

    def as_posted(self) -> "RunTables":
        """The same run without the reading, in a schema beside this one."""
        return RunTables(self.store, self._posted, f"{self.schema} as posted", self._kept)

    def place(self, name: str) -> str:
        return f"{quote_name(self.schema)}.{quote_name(name)}"

    @cached_property
    def _from_manifest(self) -> dict[str, Any]:
        return manifest_relations(self.manifest, self.catalog, self.reading)

    def create(self, connection: duckdb.DuckDBPyConnection, name: str, part: Part | None = None) -> None:
        """A stored relation then holds only the given `part`, and opens only its files."""
        if name not in self._stored:
            return copy_in(connection, self.place(name), self._from_manifest[name]())
        relation = self._stored[name]
        files, conditions = self._files[relation.table], ["true"]
        if self.reading.audited and "currency" in library_columns(relation.table, self.manifest.chart):
            conditions.append(f"currency = {quote_text(self.reading.audited)}")
        if isinstance(part, range):
            files = [file for file in files if file.first_period < part.stop and file.last_period >= part.start]
            conditions.append(f"period between {part.start} and {part.stop - 1}")
        elif part is not None:
            files = [file for file in files if file.path in part]
        with self._reading():
            source = (
                self._source(connection, files, relation.may_grow, isinstance(part, set)) if files else "where false"
            )
            present = [] if not files else connection.sql(source).columns if relation.may_grow else relation.columns
            columns = ", ".join(
                f"cast({quote_name(column) if column in present else 'null'} as {sql_type}) as {quote_name(column)}"
                for column, sql_type in relation.columns.items()
            )
            where = f"where {' and '.join(conditions)}" if files else ""
            connection.execute(f"create or replace view {self.place(name)} as select {columns} {source} {where}")
        return None

    def _source(
        self, connection: duckdb.DuckDBPyConnection, files: list[StoredFile], may_grow: bool, only: bool
    ) -> str:
        """A FROM clause that gives the rows of these files, and unless `only`, perhaps others."""
        if files[0].path in self._paths:
            paths = ", ".join(quote_text(literal_glob(self._paths[file.path])) for file in files)
            return f"from read_parquet([{paths}], hive_partitioning = false, union_by_name = {may_grow})"
        table = files[0].table
        held, whole = self.place(f"held {table}"), self._files[table]
        if only and len(files) < len(whole):
            copy_in(connection, held := self.place(f"part of {table}"), read_rows(self.store, files))
        elif table not in self._held:
            read = self._kept.read if self._kept and self._kept.suits(whole) else read_rows
            copy_in(connection, held, read(self.store, whole))
            self._held.add(table)
        return f"from {held}"

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            require_present(self.store, self.manifest)
            raise DamagedRunError(f"the run's files cannot be read: {error}") from None


def copy_in(connection: duckdb.DuckDBPyConnection, place: str, table: Any) -> None:
    connection.register("incoming rows", table)
    connection.execute(f'create or replace table {place} as from "incoming rows"')
    connection.unregister("incoming rows")
