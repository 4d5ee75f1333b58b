"""Several runs in one database: in `main`, the union of each view over the runs' own schemas."""

import re
from collections.abc import Iterable, Mapping

import duckdb

from .._run.schemas import sources_of
from .catalog import Catalog, free_name
from .relations import quote_name, quote_text
from .run_tables import RunTables
from .views import Views, words_of

_FEW_VIEWS = 8  # a query that names more is asking what there is
Columns = dict[str, str]  # SQL types by name


class JointViews:
    """Like `Views`, it creates each when it is first named."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, runs: Mapping[str, RunTables], catalog: Catalog) -> None:
        self._connection = connection
        self._runs = {run: Views(connection, tables) for run, tables in runs.items()}
        self._unbuilt: dict[str, dict[str, str]] = {}  # for each view, the runs that have it and what they call it
        self.broken: dict[str, str] = {}
        self._summaries = _summaries(catalog)
        for run, tables in runs.items():
            connection.execute(f"create schema {quote_name(tables.schema)}")
            for name, entry in tables.catalog.entries.items():  # a built-in may stand aside for another run's own
                self._unbuilt.setdefault(catalog.name_of(entry.builtin) if entry.builtin else name, {})[run] = name
        for views in self._runs.values():
            self._judge_strays(views)

    def _judge_strays(self, views: Views) -> None:
        """DuckDB looks in `main` for a name that a view's schema lacks, and there it would find the other runs' rows.

        So a stored view that may read such a name is created now, and fails while `main` is empty.
        """
        catalog = views.tables.catalog
        foreign = {"main", "memory", *self._unbuilt} - catalog.entries.keys()
        views.build(name for name, sql in catalog.views(builtin=False).items() if foreign.intersection(words_of(sql)))

    def build(self, names: Iterable[str]) -> None:
        wanted = [name for name in dict.fromkeys(names) if name in self._unbuilt]
        for name in wanted:
            self._create(name, self._unbuilt[name], at_once=len(wanted) <= _FEW_VIEWS)
            del self._unbuilt[name]

    def _create(self, name: str, holders: dict[str, str], at_once: bool) -> None:
        for run, own in holders.items():
            self._runs[run].build([own])
            if fault := self._runs[run].broken.get(own):  # a union without one of its runs would pass for the whole
                self.broken[name] = f"It fails in the run {run}. {fault}"
                return
        places = {run: self._runs[run].tables.place(own) for run, own in holders.items()}
        if at_once and name in self._summaries:
            for run in holders:
                table = self._runs[run].tables.place(f"computed {name}")
                self._connection.execute(f"create or replace table {table} as from {places[run]}")
                places[run] = table
        self._connection.execute(f"create view main.{quote_name(name)} as {_union(places, self._columns(places))}")

    def _columns(self, places: dict[str, str]) -> dict[str, Columns]:
        """Of each run's view. To ask takes time, so runs that declare the same things are asked once."""
        known: dict[str, Columns] = {}
        columns = {}
        for run, place in places.items():
            manifest = self._runs[run].tables.manifest
            if (
                shape := repr((manifest.chart.decimals, manifest.declared(), str(self._runs[run].tables.reading.money)))
            ) not in known:
                relation = self._connection.sql(f"from {place}")
                known[shape] = dict(zip(relation.columns, map(str, relation.types), strict=True))
            columns[run] = known[shape]
        return columns


def _summaries(catalog: Catalog) -> set[str]:
    """The built-in views that read no table as large as the population.

    These are computed run by run, since the time to plan one query over all runs grows faster than their number.
    """
    large = {
        catalog.name_of(f"stored_{table}")
        for table in ("journal", "balances", "agents", "entries", "positions", "banks")
    }
    views = catalog.views(builtin=True)
    for name, sql in views.items():
        large |= {name} if large.intersection(sources_of(sql)) else set()
    return set(views) - large


def _union(places: dict[str, str], columns: dict[str, Columns]) -> str:
    scales: dict[str, int] = {}
    for name, sql_type in (column for own in columns.values() for column in own.items()):
        scales[name.lower()] = max(scales.get(name.lower(), 0), _scale(sql_type) or 0)
    spare = free_name("run_", scales)  # for a model's own column named run

    def selected(name: str, sql_type: str) -> str:
        """Left to itself, a union of two 38-digit types rounds to the fewer decimals."""
        scale, value = scales[name.lower()], quote_name(name)
        if _scale(sql_type) not in (None, scale):
            value = f"cast({value} as decimal(38, {scale}))"
        return f"{value} as {quote_name(spare if name.lower() == 'run' else name)}"

    return _halved(
        [
            f"select {quote_text(run)} as run, {', '.join(selected(*column) for column in columns[run].items())} "
            f"from {place}"
            for run, place in places.items()
        ]
    )


def _halved(selects: list[str]) -> str:
    """Their union as a balanced tree, since a chain would be as deep as there are runs."""
    if len(selects) == 1:
        return selects[0]
    half = len(selects) // 2
    return f"({_halved(selects[:half])}) union all by name ({_halved(selects[half:])})"


def _scale(sql_type: str) -> int | None:
    decimal = re.fullmatch(r"DECIMAL\(\d+, ?(\d+)\)", sql_type)
    return int(decimal[1]) if decimal else None
