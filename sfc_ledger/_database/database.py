"""A run as a DuckDB database that can read the run's files and nothing else.

The views are built anew at each opening: a saved catalog would hold paths, and read the wrong run after a move.
"""

import re
import secrets
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from .._errors import DamagedRunError, QueryError, suggest
from .._run.integrity import require_present
from .._run.manifest import Manifest, StoredFile
from .._run.store import Folder, Store
from .catalog import Catalog
from .read_only import one_select
from .relations import StoredRelation, manifest_relations, quote_name, quote_text, stored_relations
from .views import Views

Parameters = Sequence[Any] | Mapping[str, Any] | None


class Database:
    """Holds one run in the schema `main`, or several, each in a schema of its own."""

    def __init__(self, runs: Mapping[str, tuple[Store, Manifest]]) -> None:
        self._runs = runs
        self.catalog = Catalog(*(manifest for _, manifest in runs.values()))
        self.connection = _sealed_connection([path for run in runs.values() for path in _paths(*run)])
        self._views = Views(self.connection)
        for schema, (store, manifest) in runs.items():
            self.connection.execute(f"create schema if not exists {quote_name(schema)}; use {quote_name(schema)}")
            catalog = Catalog(manifest)
            try:
                self._load(store, manifest, catalog)
            except (duckdb.Error, pa.ArrowException) as error:
                require_present(store, manifest)
                raise DamagedRunError(f"the run's files cannot be read: {error}") from None
            self._views.add(catalog)
            if schema != "main":
                self._views.build_all()
        self.connection.execute("use main; set lock_configuration = true")  # last, since it forbids `use` too

    def _load(self, store: Store, manifest: Manifest, catalog: Catalog) -> None:
        for name, table in manifest_relations(manifest, catalog).items():
            self.copy_in(name, table)
        for name, relation in stored_relations(manifest, catalog).items():
            files = manifest.files_of(relation.table)
            if files and not isinstance(store, Folder):
                parts = [pq.ParquetFile(pa.BufferReader(store.read(file.path))).read() for file in files]
                self.copy_in(f"held {name}", pa.concat_tables(parts, promote_options="permissive"))
            self._define(name, relation, store, files)

    def copy_in(self, name: str, table: Any) -> None:
        self.connection.register("incoming rows", table)
        self.connection.execute(f'create or replace table {quote_name(name)} as from "incoming rows"')
        self.connection.unregister("incoming rows")

    def _define(
        self, name: str, relation: StoredRelation, store: Store, files: list[StoredFile], only: str = ""
    ) -> None:
        varying = relation.may_grow
        if isinstance(store, Folder):
            paths = ", ".join(quote_text(_literal_glob(store.locate(file.path))) for file in files)
            source = f"from read_parquet([{paths}], hive_partitioning = false, union_by_name = {varying})"
        else:
            source = f"from {quote_name(f'held {name}')}"
        present = [] if not files else self.connection.sql(source).columns if varying else list(relation.columns)
        columns = ", ".join(
            f"cast({quote_name(column) if column in present else 'null'} as {sql_type}) as {quote_name(column)}"
            for column, sql_type in relation.columns.items()
        )
        rows = f"{source} {only}" if files else "where false"
        self.connection.execute(f"create or replace view {quote_name(name)} as select {columns} {rows}")

    @property
    def broken(self) -> dict[str, str]:
        """The stored views that cannot be built, and why."""
        self._views.build_all()
        return self._views.broken

    def narrow(self, first: int, last: int) -> None:
        """Let the journal and the balances hold only these periods, so that a query opens only their files."""
        store, manifest = self._runs["main"]
        relations = stored_relations(manifest, self.catalog)
        for name in map(self.catalog.name_of, ("stored_journal", "stored_balances")):
            files = manifest.files_of(relations[name].table)
            chosen = [file for file in files if file.first_period <= last and file.last_period >= first]
            self._define(name, relations[name], store, chosen, f"where period between {first} and {last}")

    def compute_once(self, builtin: str) -> None:
        """Replace a small built-in view that many others read with a table of its rows."""
        view = self.catalog.name_of(builtin)
        self._views.build_for(view)
        with self._explaining():
            self.connection.execute(
                f'create table if not exists "computed {view}" as from {view}; '
                f'create or replace view {view} as from "computed {view}"'
            )

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        """The result of one of the library's own queries, in which every name means the built-in relation."""
        with self.result(self.catalog.on_builtins(query), parameters) as result:
            return list(result.fetchall())

    @contextmanager
    def result(self, query: str, parameters: Parameters = None) -> Iterator[Any]:
        """The result of one SELECT, as a DuckDB relation to fetch from."""
        self._views.build_for(query)
        with self._explaining(), self.connection.cursor() as cursor:
            yield cursor.sql(one_select(cursor, query), params=_plain(parameters))

    @contextmanager
    def cursor(self, query: str, parameters: Parameters = None) -> Iterator[Any]:
        """The result of one SELECT, as a DB-API cursor that streams Python rows."""
        self._views.build_for(query)
        with self._explaining(), self.connection.cursor() as cursor:
            yield cursor.execute(one_select(cursor, query), _plain(parameters))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except duckdb.Error as error:
            for store, manifest in self._runs.values():
                require_present(store, manifest)
            if isinstance(error, duckdb.PermissionException):
                raise QueryError(f"a query can read only the run's own views and files. {error}") from None
            missing = re.search(r"Table with name \W?(\w+)\W? does not exist", str(error))
            raise QueryError(self._no_such_view(missing[1]) if missing else str(error)) from None

    def _no_such_view(self, name: str) -> str:
        if name in self._views.broken:
            return f'the stored view "{name}" is faulty. {self._views.broken[name]}'
        return f'there is no view "{name}". {suggest(name, self._names())}'

    def _names(self) -> list[str]:
        """The run's own first."""
        return sorted(self.catalog.entries, key=lambda name: bool(self.catalog.entries[name].builtin))

    def close(self) -> None:
        self.connection.close()


def _paths(store: Store, manifest: Manifest) -> list[Path]:
    tables = {relation.table for relation in stored_relations(manifest, Catalog(manifest)).values()}
    return [store.locate(f.path) for f in manifest.files if f.table in tables] if isinstance(store, Folder) else []


def _literal_glob(path: Path) -> str:
    """DuckDB reads a path as a pattern, so a folder named runs[1] would silently stand for runs1."""
    return re.sub(r"[\[*?]", lambda special: f"[{special[0]}]", path.as_posix())


def _sealed_connection(paths: list[Path]) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(Path(tempfile.gettempdir(), f"sfc-ledger-{secrets.token_hex(8)}")),  # made if needed
        }
    )
    allowed = ", ".join(map(quote_text, {form for path in paths for form in (path.as_posix(), _literal_glob(path))}))
    connection.execute(
        f"""set global python_enable_replacements = false; set global parquet_metadata_cache = true;
        set global enable_external_file_cache = false; set allowed_paths = [{allowed}];
        set enable_external_access = false"""
    )
    return connection


def _plain(parameters: Parameters) -> Any:
    """Ids come from numpy, and DuckDB binds only Python's own numbers."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else value

    if isinstance(parameters, Mapping):
        return {name: plain(value) for name, value in parameters.items()}
    if isinstance(parameters, str) or not (parameters is None or hasattr(parameters, "__iter__")):
        raise QueryError(f"parameters must be a list or a dict; found {parameters!r:.60}.")
    return None if parameters is None else [plain(value) for value in parameters]
