"""Telling a query that only reads from one that could write.

DuckDB lets COPY overwrite any file that it may read, also from inside a WITH clause or a string given to `query()`. So
the statement's type is not enough: its whole syntax tree must be made of parts that are known to be harmless.
"""

import json
import re
from typing import Any

import duckdb

from .._errors import QueryError

_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
_HARMLESS_TABLE_FUNCTIONS = re.compile(
    r"range|generate_series|unnest|repeat|json_each|json_tree|pragma_table_info"
    r"|duckdb_(columns|constraints|functions|keywords|memory|schemas|settings|tables|types|views)"
)


def one_select(connection: duckdb.DuckDBPyConnection, query: str) -> str:
    """The query, if it is a single statement that only reads."""
    if not isinstance(query, str) or re.search("[\0\ud800-\udfff]", query):
        raise QueryError(f"a query must be valid text; found {query!r:.60}.")
    types = [statement.type.name for statement in connection.extract_statements(query)]
    if len(types) != 1:
        raise QueryError(f"give one SQL statement; found {len(types)}.")
    if types == ["MULTI"] and "pivot" in query.lower():
        raise QueryError("a read-only PIVOT must list its columns, as in: ON sector IN ('firms', 'households').")
    if types != ["SELECT"]:
        raise QueryError(f"a run is read-only, so only SELECT is allowed; found {types[0]}.")
    _require_reading(connection.execute("select json_serialize_sql(?::text)", [query]).fetchall()[0][0])
    return query


def _require_reading(syntax_tree: str) -> None:
    """`syntax_tree` is what DuckDB's json_serialize_sql gives for a statement."""
    try:
        tree = json.loads(syntax_tree, object_hook=_checked)
    except RecursionError:
        raise QueryError("the query is nested too deeply.") from None
    if tree["error"]:
        raise QueryError(tree["error_message"])


def _checked(node: dict[str, Any]) -> dict[str, Any]:
    kind = node.get("type")
    if isinstance(kind, str) and kind.endswith("_NODE") and kind not in _READING_NODES:
        raise QueryError(f"a run is read-only, so only SELECT is allowed; found {kind.partition('_')[0]}.")
    if kind == "TABLE_FUNCTION":
        name = str(node["function"].get("function_name")).lower()
        if not _HARMLESS_TABLE_FUNCTIONS.fullmatch(name):
            raise QueryError(f"a query can read only the run's own views, so {name}() is refused.")
    return node
