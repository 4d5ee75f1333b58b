"""Creating relations when they are first named. To create them all would take longer than most queries do."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property

import duckdb

from .._errors import QueryError
from .._run.schemas import sources_of
from .read_only import one_select
from .relations import quote_name
from .run_tables import Part, RunTables


def define_in_any_order(views: Mapping[str, str], define: Callable[[str, str], str | None]) -> dict[str, str]:
    """Offer each name and SELECT to `define`, which returns why it cannot take one. Returns those reasons.

    Views may read each other in any order, so those that fail are offered again while some succeed.
    """
    while True:
        faults = {name: fault for name, sql in views.items() if (fault := define(name, sql))}
        if len(faults) == len(views):
            return faults
        views = {name: views[name] for name in faults}


def words_of(sql: str) -> list[str]:
    """Every name that a query may read, and more."""
    return re.findall(r"\w+", sql.lower())


class Views:
    """The relations of one run, in its schema."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, tables: RunTables) -> None:
        self._connection, self.tables = connection, tables
        self._unbuilt = dict(tables.catalog.entries)
        self.broken: dict[str, str] = {}  # the views that failed, and why

    def build(self, names: Iterable[str]) -> None:
        """Create those of the names that the run has, and all that they read."""
        needed = dict(self._with_sources(names, set()))
        for name in [name for name, sql in needed.items() if sql is None]:
            self.tables.create(self._connection, name)
            del self._unbuilt[name]
        faults = define_in_any_order({name: sql for name, sql in needed.items() if sql is not None}, self._create)
        self.broken |= faults
        for name in faults:
            del self._unbuilt[name]

    def narrow(self, name: str, part: Part | None) -> None:
        self.tables.create(self._connection, name, part)
        self._unbuilt.pop(name, None)

    def _with_sources(self, names: Iterable[str], seen: set[str]) -> Iterator[tuple[str, str | None]]:
        """The unbuilt relations among the names, each after those that its own text names."""
        for name in names:
            if (entry := self._unbuilt.get(name)) and name not in seen:
                seen.add(name)
                if entry.sql is not None and not self._needs_posted_run(name):
                    yield from self._with_sources((sources_of if entry.builtin else words_of)(entry.sql), seen)
                yield name, entry.sql

    def _create(self, name: str, sql: str) -> str | None:
        """Returns what is wrong with the view, if anything."""
        try:
            if self._needs_posted_run(name):
                checked = self._from_posted_run(name)
            else:
                checked = sql if self._unbuilt[name].builtin else one_select(self._connection, sql)
            self._connection.execute(f"create view {self.tables.place(name)} as {checked}")
        except (duckdb.Error, QueryError) as error:
            return str(error)
        del self._unbuilt[name]
        return None

    def _needs_posted_run(self, name: str) -> bool:
        """In every reading, an audit reads the whole run as it was posted."""
        return self.tables.catalog.entries[name].group == "audits" and not self.tables.reading.is_as_posted

    def _from_posted_run(self, name: str) -> str:
        """A SELECT of the rows that a view has without the reading."""
        self._posted.build([name])
        if fault := self._posted.broken.get(name):
            raise QueryError(fault)
        return f"from {self._posted.tables.place(name)}"

    @cached_property
    def _posted(self) -> "Views":
        tables = self.tables.as_posted()
        self._connection.execute(f"create schema {quote_name(tables.schema)}")
        return Views(self._connection, tables)
