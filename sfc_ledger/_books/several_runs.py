"""Several runs in one database: each in a schema of its own, and in `main` the union of each view over them."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from .._database.database import Database
from .._database.queries import Queryable
from .._database.relations import quote_name, quote_text
from .._errors import InputError
from .._run.integrity import require_present
from .._run.manifest import Manifest
from .._run.schemas import BASE_RELATIONS, library_views
from .books import Books

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, str]  # SQL types by name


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
        return f"<Runs {', '.join(self)}>"

    def views(self) -> "pd.DataFrame":
        """What SQL can read: each `view` with its `group`, `columns` and `description`."""
        import pandas as pd

        unlike = {frozenset(_views_of(books._manifest)): books for books in self.values()}
        views = pd.concat([books.views() for books in unlike.values()]).drop_duplicates("view")
        broken = self._database.broken
        views["columns"] = views["view"].map(
            lambda view: [] if view in broken else list(_columns(self._database, "main", view))
        )
        return pd.concat([members for _, members in views.groupby("group", sort=False)], ignore_index=True)

    def _connect(self) -> Database:
        for books in self.values():
            require_present(books._store, books._manifest)
        schemas = {name: f"run {number}" for number, name in enumerate(self, 1)}
        database = Database({schemas[name]: (books._store, books._manifest) for name, books in self.items()})
        holders: dict[str, dict[str, str]] = {}
        for name, books in self.items():
            for view in _views_of(books._manifest):
                holders.setdefault(view, {})[name] = schemas[name]
        for view, held in holders.items():
            if view in database.broken:  # a union without one of its runs would pass for the whole
                lacking = [name for name, schema in held.items() if not _exists(database, schema, view)]
                database.broken[view] = f"It fails in the run {lacking[-1]}. {database.broken[view]}"
            else:
                database.connection.execute(f"create view main.{quote_name(view)} as {_union(database, view, held)}")
        return database


def _views_of(manifest: Manifest) -> list[str]:
    return [*BASE_RELATIONS, *library_views(), *manifest.series, *manifest.views, *manifest.audits]


def _exists(database: Database, schema: str, view: str) -> bool:
    query = "select 1 from duckdb_views() where schema_name = ? and view_name = ?"
    return bool(database.connection.execute(query, [schema, view]).fetchall())


def _columns(database: Database, schema: str, view: str) -> Columns:
    relation = database.connection.sql(f"from {quote_name(schema)}.{quote_name(view)}")
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def _union(database: Database, view: str, schemas: dict[str, str]) -> str:
    """`schemas` has the schema of each run that holds the view."""
    columns = {name: _columns(database, schema, view) for name, schema in schemas.items()}
    scales: dict[str, int] = {}
    for name, sql_type in (column for own in columns.values() for column in own.items()):
        scales[name.lower()] = max(scales.get(name.lower(), 0), _scale(sql_type) or 0)
    spare = "run_"  # for a model's own column named run
    while spare in scales:
        spare += "_"

    def selected(name: str, sql_type: str) -> str:
        """Left to itself, a union of two 38-digit types rounds to the fewer decimals."""
        scale, value = scales[name.lower()], quote_name(name)
        if _scale(sql_type) not in (None, scale):
            value = f"cast({value} as decimal(38, {scale}))"
        return f"{value} as {quote_name(spare if name.lower() == 'run' else name)}"

    return " union all by name ".join(
        f"select {quote_text(run)} as run, {', '.join(selected(*column) for column in columns[run].items())} "
        f"from {quote_name(schema)}.{quote_name(view)}"
        for run, schema in schemas.items()
    )


def _scale(sql_type: str) -> int | None:
    decimal = re.fullmatch(r"DECIMAL\(\d+, ?(\d+)\)", sql_type)
    return int(decimal[1]) if decimal else None
