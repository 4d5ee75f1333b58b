"""A read-only SQLAlchemy dialect. Every statement, reflection's too, runs through `Database` and so meets its guard."""

import re
from collections.abc import Generator
from itertools import islice
from types import SimpleNamespace
from typing import Any, cast

import sqlalchemy as sa
from sqlalchemy.engine.default import DefaultDialect
from sqlalchemy.engine.interfaces import ReflectedColumn
from sqlalchemy.sql import compiler

from .database import Database, Parameters
from .relations import quote_name

_FETCHED = 2048  # rows taken from DuckDB at a time
_TYPES: dict[str, type[sa.types.TypeEngine[Any]]] = {
    "BOOLEAN": sa.Boolean,
    "DATE": sa.Date,
    "TIMESTAMP": sa.DateTime,
    "VARCHAR": sa.Text,
    **dict.fromkeys(("FLOAT", "DOUBLE"), sa.Double),
    **dict.fromkeys(("TINYINT", "SMALLINT", "INTEGER"), sa.Integer),
    **dict.fromkeys(("BIGINT", "HUGEINT"), sa.BigInteger),
}


def create_engine(database: Database) -> sa.Engine:
    with database.result("select keyword_name from duckdb_keywords() where keyword_category <> 'unreserved'") as found:
        keywords = {word for (word,) in found.fetchall()}
    driver = SimpleNamespace(paramstyle="numeric_dollar", Error=_NeverRaised)
    dialect = _Dialect(dbapi=cast(Any, driver))
    dialect.identifier_preparer.reserved_words = keywords
    return sa.Engine(sa.NullPool(cast(Any, lambda: _Connection(database))), dialect, sa.URL.create("duckdb"))


class _NeverRaised(Exception):
    """SQLAlchemy wraps a driver's own errors. A QueryError passes through as it is, like that of `books.sql`."""


class _Cursor:
    """What SQLAlchemy needs of a DB-API cursor. Rows are computed as they are fetched."""

    rowcount = -1

    def __init__(self, database: Database) -> None:
        self._database = database
        self._rows: Generator[Any] = (row for row in range(0))
        self.description: Any = None

    def execute(self, query: str, parameters: Parameters = None) -> None:
        self._rows = self._stream(query, parameters or None)
        self.description = next(self._rows)

    def executemany(self, query: str, parameter_sets: list[Parameters]) -> None:
        for parameters in parameter_sets:
            self.execute(query, parameters)

    def _stream(self, query: str, parameters: Parameters) -> Generator[Any]:
        """The description of the columns, and then the rows."""
        with self._database.cursor(query, parameters) as cursor:
            yield [(name, str(sql_type), *rest) for name, sql_type, *rest in cursor.description]
            while rows := cursor.fetchmany(_FETCHED):
                yield from rows

    def fetchone(self) -> Any:
        return next(self._rows, None)

    def fetchmany(self, size: int = 1) -> list[Any]:
        return list(islice(self._rows, size))

    def fetchall(self) -> list[Any]:
        return list(self._rows)

    def close(self) -> None:
        self._rows.close()


class _Connection:
    """The books never change, so there is no transaction to end."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def cursor(self) -> _Cursor:
        return _Cursor(self._database)

    def close(self) -> None:
        pass

    commit = rollback = close


class _Compiler(compiler.SQLCompiler):
    def limit_clause(self, select: Any, **options: Any) -> str:
        clauses = {"LIMIT": select._limit_clause, "OFFSET": select._offset_clause}
        return "".join(f" {word} {self.process(n, **options)}" for word, n in clauses.items() if n is not None)


class _TypeCompiler(compiler.GenericTypeCompiler):
    """DuckDB's FLOAT has 7 digits and its bare NUMERIC has 3 decimals, so a plain cast would round money."""

    def visit_FLOAT(self, type_: Any, **options: Any) -> str:
        return "DOUBLE"

    def visit_NUMERIC(self, type_: Any, **options: Any) -> str:
        return "NUMERIC(38, 9)" if type_.precision is None else super().visit_NUMERIC(type_, **options)

    visit_DECIMAL = visit_NUMERIC


class _Dialect(DefaultDialect):
    name, driver = "duckdb", "sfc_ledger"
    statement_compiler, type_compiler_cls = _Compiler, _TypeCompiler
    default_schema_name = "main"
    supports_statement_cache = supports_native_boolean = supports_native_decimal = True
    div_is_floordiv = False

    def get_schema_names(self, connection: sa.Connection, **options: Any) -> list[str]:
        return ["main"]

    def get_table_names(self, connection: sa.Connection, schema: str | None = None, **options: Any) -> list[str]:
        """To a reader, everything is a view."""
        return []

    def get_view_names(self, connection: sa.Connection, schema: str | None = None, **options: Any) -> list[str]:
        names = connection.exec_driver_sql(
            """select view_name from duckdb_views() where schema_name = $1 and not internal
               union select table_name from duckdb_tables() where schema_name = $1 order by 1""",
            (schema or "main",),
        )
        return [name for name in names.scalars() if " " not in name]  # Database's own tables have a space

    def has_table(self, connection: sa.Connection, table_name: str, schema: str | None = None, **options: Any) -> bool:
        return table_name in self.get_view_names(connection, schema)

    def get_columns(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **options: Any
    ) -> list[ReflectedColumn]:
        if not self.has_table(connection, table_name, schema):
            raise sa.exc.NoSuchTableError(table_name)
        columns = connection.exec_driver_sql(f"describe {quote_name(schema or 'main')}.{quote_name(table_name)}")
        return [
            {"name": name, "type": _type_of(sql_type), "nullable": True, "default": None}
            for name, sql_type, *_ in columns
        ]

    def get_pk_constraint(self, *_: Any, **options: Any) -> Any:
        return {"constrained_columns": [], "name": None}

    def get_foreign_keys(self, *_: Any, **options: Any) -> Any:
        return []

    get_indexes = get_unique_constraints = get_check_constraints = get_foreign_keys


def _type_of(sql_type: str) -> sa.types.TypeEngine[Any]:
    if decimal := re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", sql_type):
        return sa.Numeric(int(decimal[1]), int(decimal[2]))
    return _TYPES.get(sql_type, sa.types.NullType)()
