"""Several runs in one database: each in a schema of its own, and in `main` the union of each view over them."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._database.catalog import Catalog, free_name
from .._database.database import Database
from .._database.queries import Queryable
from .._database.relations import quote_name, quote_text
from .._errors import InputError
from .._printing import printable
from .._run.integrity import require_present
from .books import Books

Columns = dict[str, str]  # SQL types by name


class Place(NamedTuple):
    """Where one run has a view."""

    schema: str
    view: str

    def __str__(self) -> str:
        return f"{quote_name(self.schema)}.{quote_name(self.view)}"


class Runs(Queryable, Mapping[str, Books]):
    """Runs opened together by `sfc.open`. Every view starts with a `run` column, and `runs[name]` is one's `Books`.

    A view that only some of the runs have holds only their rows, and a column that a run lacks is NULL in its rows.
    """

    def __init__(self, runs: Mapping[str, Books]) -> None:
        if not runs:
            raise InputError("there is no run to open: the list is empty.")
        for name in runs:
            if not isinstance(name, str) or not name.isprintable():
                raise InputError(f"a run's name must be printable text; found {name!r:.60}.")
        self._runs = dict(runs)

    def __getitem__(self, name: str) -> Books:
        return self._runs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return printable(f"<Runs {', '.join(self)}>")

    def _connect(self) -> Database:
        for books in self.values():
            require_present(books._store, books._manifest)
        schemas = {name: f"run {number}" for number, name in enumerate(self, 1)}
        database = Database({schemas[name]: (books._store, books._manifest) for name, books in self.items()})
        holders: dict[str, dict[str, Place]] = {}
        for name, books in self.items():
            for view, entry in Catalog(books._manifest).entries.items():  # a built-in may stand aside for another run
                joint = database.catalog.name_of(entry.builtin) if entry.builtin else view
                holders.setdefault(joint, {})[name] = Place(schemas[name], view)
        for view, held in holders.items():
            if view in database.broken:  # a union without one of its runs would pass for the whole
                lacking = [name for name, place in held.items() if not _exists(database, place)]
                database.broken[view] = f"It fails in the run {lacking[-1]}. {database.broken[view]}"
            else:
                database.connection.execute(f"create view main.{quote_name(view)} as {_union(database, held)}")
        return database


def _exists(database: Database, place: Place) -> bool:
    query = "select 1 from duckdb_views() where schema_name = ? and view_name = ?"
    return bool(database.connection.execute(query, list(place)).fetchall())


def _columns(database: Database, place: Place) -> Columns:
    relation = database.connection.sql(f"from {place}")
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def _union(database: Database, places: dict[str, Place]) -> str:
    """`places` has each run that holds the view."""
    columns = {run: _columns(database, place) for run, place in places.items()}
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

    return " union all by name ".join(
        f"select {quote_text(run)} as run, {', '.join(selected(*column) for column in columns[run].items())} "
        f"from {place}"
        for run, place in places.items()
    )


def _scale(sql_type: str) -> int | None:
    decimal = re.fullmatch(r"DECIMAL\(\d+, ?(\d+)\)", sql_type)
    return int(decimal[1]) if decimal else None
