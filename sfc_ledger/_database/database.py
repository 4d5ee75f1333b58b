"""A run as a DuckDB database that can read the run's files and nothing else.

The views are built anew at each opening: a saved catalog would hold paths, and read the wrong run after a move.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb

from .._errors import QueryError, suggest
from .._run.integrity import require_present
from .catalog import Catalog
from .joint_views import JointViews
from .read_only import one_select
from .relations import quote_name
from .run_tables import Part, RunTables, copy_in
from .sealing import sealed_connection
from .views import Views, words_of

Parameters = Sequence[Any] | Mapping[str, Any] | None
_CATALOG_WORDS = re.compile(r"\b(show|describe|information_schema|(duckdb|pg|pragma|sqlite)_\w+)\b")


class Database:
    """Holds one run in the schema `main`, or several by name, each in a schema of its own."""

    def __init__(self, runs: RunTables | Mapping[str, RunTables]) -> None:
        self._runs = [runs] if isinstance(runs, RunTables) else list(runs.values())
        self.catalog = Catalog(*(run.manifest for run in self._runs), readings=[run.reading for run in self._runs])
        self.connection = connection = sealed_connection(path for run in self._runs for path in run.paths)
        self._building = threading.Lock()
        self._views = (
            Views(connection, runs) if isinstance(runs, RunTables) else JointViews(connection, runs, self.catalog)
        )

    def copy_in(self, name: str, table: Any) -> None:
        copy_in(self.connection, quote_name(name), table)

    def _build(self, names: Iterable[str]) -> None:
        with self._building:
            self._views.build(names)

    def _build_for(self, query: object) -> None:
        text = str(query).lower()
        self._build(self.catalog.entries if _CATALOG_WORDS.search(text) else words_of(text))

    @property
    def broken(self) -> dict[str, str]:
        """The stored views that cannot be built, and why."""
        self._build(self.catalog.entries)
        return self._views.broken

    def narrow(self, part: Part | None) -> None:
        """Let one run's journal and balances hold only some periods or files, or with None all of them again."""
        assert isinstance(self._views, Views)
        for builtin in ("stored_journal", "stored_balances"):
            self._views.narrow(self.catalog.name_of(builtin), part)

    def compute_once(self, builtin: str) -> None:
        """Replace a small built-in view that many others read with a table of its rows."""
        with self.result(f"from {self.catalog.name_of(builtin)}") as result:
            self.replace(builtin, result.to_arrow_table())

    def replace(self, builtin: str, rows: Any, query: str = "from {}") -> None:
        """Let a built-in view give these rows, or what a query makes of them."""
        view = self.catalog.name_of(builtin)
        self._build_for(view)
        with self._explaining():
            self.copy_in(f"computed {view}", rows)
            self.connection.execute(f"create or replace view {view} as {query.format(quote_name(f'computed {view}'))}")

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        """The result of one of the library's own queries, in which every name means the built-in relation."""
        with self.result(self.catalog.on_builtins(query), parameters) as result:
            return list(result.fetchall())

    @contextmanager
    def result(self, query: str, parameters: Parameters = None) -> Iterator[Any]:
        """The result of one SELECT, as a DuckDB relation to fetch from."""
        self._build_for(query)
        with self._explaining(), self.connection.cursor() as cursor:
            yield cursor.sql(one_select(cursor, query), params=_plain(parameters))

    @contextmanager
    def cursor(self, query: str, parameters: Parameters = None) -> Iterator[Any]:
        """The result of one SELECT, as a DB-API cursor that streams Python rows."""
        self._build_for(query)
        with self._explaining(), self.connection.cursor() as cursor:
            yield cursor.execute(one_select(cursor, query), _plain(parameters))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except duckdb.Error as error:
            for run in self._runs:
                require_present(run.store, run.manifest)
            if isinstance(error, duckdb.PermissionException):
                raise QueryError(f"a query can read only the run's own views and files. {error}") from None
            missing = re.search(r"Table with name \W?(\w+)\W? does not exist", str(error))
            raise QueryError(self._no_such_view(missing[1]) if missing else str(error)) from None

    def _no_such_view(self, name: str) -> str:
        if name in self._views.broken:
            return f'the stored view "{name}" is faulty. {self._views.broken[name]}'
        if name.lower() == "dates":
            return 'there is no view "dates", which only a ledger with start= has, or an imported log with dates.'
        return f'there is no view "{name}". {suggest(name, self._names())}'

    def _names(self) -> list[str]:
        """The run's own first."""
        return sorted(self.catalog.entries, key=lambda name: bool(self.catalog.entries[name].builtin))

    def close(self) -> None:
        self.connection.close()


def _plain(parameters: Parameters) -> Any:
    """Ids come from numpy, and DuckDB binds only Python's own numbers."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else value

    if isinstance(parameters, Mapping):
        return {name: plain(value) for name, value in parameters.items()}
    if isinstance(parameters, str) or not (parameters is None or hasattr(parameters, "__iter__")):
        raise QueryError(f"parameters must be a list or a dict; found {parameters!r:.60}.")
    return None if parameters is None else [plain(value) for value in parameters]
