"""Creating views when they are first named. To create them all would take longer than most queries do."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping

import duckdb

from .._errors import QueryError
from .._run.schemas import sources_of
from .catalog import Catalog
from .read_only import one_select
from .relations import quote_name

_CATALOG_WORDS = re.compile(r"\b(show|describe|information_schema|(duckdb|pg|pragma|sqlite)_\w+)\b")


def define_in_any_order(views: Mapping[str, str], define: Callable[[str, str], str | None]) -> dict[str, str]:
    """Offer each name and SELECT to `define`, which returns why it cannot take one. Returns those reasons.

    Views may read each other in any order, so those that fail are offered again while some succeed.
    """
    while True:
        faults = {name: fault for name, sql in views.items() if (fault := define(name, sql))}
        if len(faults) == len(views):
            return faults
        views = {name: views[name] for name in faults}


class Views:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        self._unbuilt: dict[str, str] = {}
        self._builtin: dict[str, str] = {}
        self._building = threading.Lock()
        self.broken: dict[str, str] = {}  # those that failed, and why

    def add(self, catalog: Catalog) -> None:
        """Take on the library's views and a run's own, for the connection's current schema."""
        self._builtin = catalog.views(builtin=True)
        self._unbuilt = self._builtin | catalog.views(builtin=False)

    def build_for(self, query: object) -> None:
        text = str(query).lower()
        self._build(list(self._unbuilt) if _CATALOG_WORDS.search(text) else re.findall(r"\w+", text))

    def build_all(self) -> None:
        self._build(list(self._unbuilt))

    def _build(self, names: Iterable[str]) -> None:
        with self._building:
            faults = define_in_any_order(dict(self._with_sources(names, set())), self._create)
            self.broken |= faults
            self._unbuilt = {name: sql for name, sql in self._unbuilt.items() if name not in faults}

    def _with_sources(self, names: Iterable[str], seen: set[str]) -> Iterator[tuple[str, str]]:
        """The unbuilt views among the names, each after those that its own text names."""
        for name in names:
            if name in self._unbuilt and name not in seen:
                seen.add(name)
                sql = self._unbuilt[name]
                sources = sources_of(sql) if name in self._builtin else re.findall(r"\w+", sql.lower())
                yield from self._with_sources(sources, seen)
                yield name, sql

    def _create(self, name: str, sql: str) -> str | None:
        """Returns what is wrong with the view, if anything."""
        try:
            checked = sql if name in self._builtin else one_select(self._connection, sql)
            self._connection.execute(f"create view {quote_name(name)} as {checked}")
        except (duckdb.Error, QueryError) as error:
            return str(error)
        del self._unbuilt[name]
        return None
