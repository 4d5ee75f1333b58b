"""Read-only SQL, with its results in the forms that users ask for."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, get_args

from .catalog import Entry, Group
from .database import Database, Parameters
from .relations import quote_name

if TYPE_CHECKING:
    import pandas as pd
    from sqlalchemy import Engine


class Queryable:
    """What the books of one run and of several have in common."""

    _caveat = ""  # said once, before the first query

    def _connect(self) -> Database:
        raise NotImplementedError

    @cached_property
    def _database(self) -> Database:
        if self._caveat:
            warnings.warn(self._caveat, stacklevel=4)
        return self._connect()

    def sql(self, query: str, params: Parameters = None, *, exact: bool = False) -> "pd.DataFrame":
        """Run one SELECT statement, and return its result as a pandas DataFrame.

        Money comes as floats, or as Decimals with `exact=True`. To put values into the query, write `?` for each and
        give a list as `params`, or write `$name` and give a dict.

        >>> books = sfc.solve("SIM", periods=10).books
        >>> books.sql("select period, round(gdp, 2) as gdp from gdp where period = ?", [10])
           period    gdp
        0      10  86.32
        """
        with self._database.result(query, params) as result:
            frame: pd.DataFrame = _exact_frame(result.to_arrow_table()) if exact else result.df()
        return frame

    def arrow(self, query: str, params: Parameters = None) -> Any:
        """The result of one SELECT as a `pyarrow.Table`, with money as exact decimals."""
        with self._database.result(query, params) as result:
            return result.to_arrow_table()

    def batches(self, query: str, params: Parameters = None, *, rows: int = 100_000) -> Iterator[Any]:
        """A result too large for memory, as one `pyarrow.RecordBatch` after another."""
        with self._database.result(query, params) as result:
            yield from result.to_arrow_reader(rows)

    def views(self) -> "pd.DataFrame":
        """A DataFrame of all that SQL can query: each `view`, with its `group`, `columns` and `description`."""
        import pandas as pd

        entries = sorted(self._database.catalog.entries.items(), key=_place_in_list)
        rows = [(name, entry.group, self._columns(name), entry.description) for name, entry in entries]
        return pd.DataFrame(rows, columns=["view", "group", "columns", "description"])

    def _columns(self, view: str) -> list[str]:
        return [] if view in self._database.broken else self.arrow(f"from {quote_name(view)} limit 0").column_names

    @cached_property
    def engine(self) -> "Engine":
        """A read-only SQLAlchemy engine on the same views."""
        from .dialect import create_engine

        return create_engine(self._database)

    def close(self) -> None:
        """Free the memory that queries hold. A later query starts afresh."""
        if engine := self.__dict__.pop("engine", None):
            engine.dispose()
        if database := self.__dict__.pop("_database", None):
            database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """Books can pass between processes, and connect again there."""
        return {name: value for name, value in self.__dict__.items() if name not in ("engine", "_database")}


def _place_in_list(named: tuple[str, Entry]) -> tuple[int, bool, str]:
    """By group, and in each the built-in views by name before the rest as they come."""
    name, entry = named
    is_builtin_view = bool(entry.builtin and entry.sql)
    return get_args(Group).index(entry.group), not is_builtin_view, name if is_builtin_view else ""


def _exact_frame(table: Any) -> Any:
    """Integers beside NULLs would become floats, and lose digits."""
    import pandas as pd

    frame = table.to_pandas()
    for place, column in enumerate(table.columns):
        if column.null_count and str(column.type).startswith("int"):
            frame.isetitem(place, column.to_pandas(types_mapper=lambda _: pd.Int64Dtype()))
    return frame
