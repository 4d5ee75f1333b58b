"""Read-only SQL, with its results in the forms that users ask for."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from .database import Database, Parameters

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
        """The result of one SELECT. Money is float64, or Decimal with `exact`.

        `params` is a list for `?` in the query, or a dict for `$name`.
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


def _exact_frame(table: Any) -> Any:
    """Integers beside NULLs would become floats, and lose digits."""
    import pandas as pd

    frame = table.to_pandas()
    for place, column in enumerate(table.columns):
        if column.null_count and str(column.type).startswith("int"):
            frame.isetitem(place, column.to_pandas(types_mapper=lambda _: pd.Int64Dtype()))
    return frame
