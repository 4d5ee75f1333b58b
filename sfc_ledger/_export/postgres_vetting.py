"""Admitting a run's own views to PostgreSQL, where a query can do all that its reader may.

DuckDB has passed their text, but the two can read one text differently. So what is judged here is PostgreSQL's own
parse of it: a view may read only the export, and call only built-in functions that compute from their arguments.
"""

import re
from collections.abc import Callable
from contextlib import suppress

import psycopg

from .._books.books import Books
from .postgres_case import create_view_ignoring_case
from .postgres_schema import Schema

TRIAL_SECONDS = 2  # a view is run for this long, to meet the faults that only its rows bring out
# PostgreSQL does not call these immutable, but only because they follow a locale or a time zone
_HARMLESS = re.compile(
    r"anytextcat|textanycat|concat|concat_ws|format|array_to_string|to_(char|date|number|timestamp|jsonb?)"
    r"|date_part|date_trunc|extract|jsonb?_agg"
)
_TREE = "select oid, ev_action::text from pg_rewrite where ev_class = %s::regclass"
_FUNCTIONS = """
    select proname, pronamespace = 'pg_catalog'::regnamespace, provolatile = 'i' from pg_proc where oid = any(%s::oid[])
"""
_TYPES_AND_OPERATORS = """
    select pg_describe_object(refclassid, refobjid, 0) from pg_depend
    where classid = 'pg_rewrite'::regclass and objid = %s::oid
      and refclassid not in ('pg_class'::regclass, 'pg_collation'::regclass)
"""


class _Refused(Exception):
    """Undoes the view."""


class Vetting:
    def __init__(self, books: Books, schema: Schema, announce: Callable[[str], object]) -> None:
        self._books, self._schema, self._announce = books, schema, announce
        self.doubts: dict[str, str] = {}  # about views that were admitted

    def try_to_define(self, name: str, sql: str) -> str | None:
        """Returns why the view cannot be admitted, if so."""
        self._announce(f"trying {name}")
        try:
            with self._schema.connection.transaction():
                create_view_ignoring_case(self._schema, name, sql, self._books._columns)
                functions = self._require_harmless(name)
                self._try_out(name)
        except _Refused as refusal:
            return f"a stored view may only compute from the run, and this one {refusal}."
        except psycopg.Error as error:
            if self._schema.connection.broken:
                raise
            return f"PostgreSQL says: {error.diag.message_primary}."
        if any(re.fullmatch("int[248]+div", function) for function in functions):
            self.doubts[name] = (
                "may give other results on PostgreSQL: it divides whole numbers, and PostgreSQL drops the remainder."
            )
        return None

    def _require_harmless(self, name: str) -> list[str]:
        """Returns the functions that the view calls. pg_depend leaves out all that is built in, so the tree is read."""
        run = self._schema.run
        ((rule, tree),) = run(_TREE, [self._schema.place(name)])
        for oid in set(_oids(tree, "relid")) - {0, *self._schema.exported()}:
            raise _Refused(f"reads {run('select %s::oid::regclass::text', [oid])[0][0]}")
        functions = run(_FUNCTIONS, [_oids(tree, "funcid|opfuncid|aggfnoid|winfnoid")])
        for function, is_built_in, is_immutable in functions:
            if not (is_built_in and (is_immutable or _HARMLESS.fullmatch(function))):
                raise _Refused(f"calls {function}()")
        for (words,) in run(_TYPES_AND_OPERATORS, [rule]):
            raise _Refused(f"uses the {words}")
        if ":hasForUpdate true" in tree:
            raise _Refused("locks rows")
        return [function for function, *_ in functions]

    def _try_out(self, name: str) -> None:
        with suppress(psycopg.errors.QueryCanceled), self._schema.connection.transaction(force_rollback=True):
            for setting in ("transaction_read_only = on", "jit = off", f"statement_timeout = '{TRIAL_SECONDS}s'"):
                self._schema.run(f"set local {setting}")
            self._schema.run(f"select count(row(v.*)::text) from {self._schema.place(name)} v")


def _oids(tree: str, fields: str) -> list[int]:
    return [int(oid) for oid in re.findall(rf":(?:{fields}) (\d+)", tree)]
