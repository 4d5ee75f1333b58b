"""The export's schema on PostgreSQL. All that it creates is signed in its comment, and only that is ever dropped."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import psycopg
from psycopg.sql import Literal

from .._database.relations import quote_name
from .._errors import InputError
from .._run.schemas import description_of
from .payload import definition, mark

_RELATIONS = """
    select c.oid, c.relname, c.relkind::text, coalesce(obj_description(c.oid, 'pg_class'), '')
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where n.nspname = %s
"""
# What would vanish with these relations, unasked: indexes, triggers, policies, constraints and the like
_ATTACHED = """
    select distinct pg_describe_object(classid, objid, 0) from pg_depend
    where refclassid = 'pg_class'::regclass and refobjid = any(%(own)s::oid[]) and deptype = 'a'
      and not (classid = 'pg_class'::regclass and objid = any(%(own)s::oid[]))
"""
_COLUMNS = """
    select c.relname || '.' || a.attname, coalesce(col_description(c.oid, a.attnum), '')
    from pg_class c join pg_attribute a on a.attrelid = c.oid
    where c.oid = any(%(own)s::oid[]) and c.relkind = 'r' and a.attnum > 0 and not a.attisdropped
"""
_COLUMN_NAMES = """
    select c.relname, array_agg(a.attname::text order by a.attnum)
    from pg_class c join pg_attribute a on a.attrelid = c.oid
    where c.oid = any(%s::oid[]) and c.relkind in ('r', 'v') and a.attnum > 0
    group by c.relname
"""
_GRANTS = """
    select c.relname, g.privilege_type, case g.grantee when 0 then 'public' else g.grantee::regrole::text end,
           g.is_grantable
    from pg_class c, aclexplode(c.relacl) g
    where c.oid = any(%(own)s::oid[]) and g.grantee <> c.relowner
"""


class Grant(NamedTuple):
    relation: str
    privilege: str
    grantee: str  # quoted by the server
    may_pass_on: bool


class Schema:
    def __init__(self, connection: psycopg.Connection[Any], name: str) -> None:
        self.connection, self.name = connection, name

    def run(self, statement: str, parameters: Any = None) -> list[Any]:
        """Binary results need the extended protocol, in which the server itself refuses a second statement."""
        cursor = self.connection.execute(statement, parameters, binary=True)
        return cursor.fetchall() if cursor.description else []

    def place(self, relation: str) -> str:
        """A bare name could find one of PostgreSQL's own tables first."""
        return f"{quote_name(self.name)}.{quote_name(relation)}"

    def claim(self, replace: bool) -> list[Grant]:
        """Create the schema, or clear an earlier export from it. Returns the grants that this had."""
        self.run(f"set local search_path = {quote_name(self.name)}")
        self.run("set local standard_conforming_strings = on")
        self.run("set local lock_timeout = '30s'")
        if not self.run("select 1 from pg_namespace where nspname = %s", [self.name]):
            self.run(f"create schema {quote_name(self.name)}")
            return []
        if not replace:
            raise InputError(
                f'the schema "{self.name}" already exists. Choose another (--schema), or ask to replace the export '
                "in it (--replace)."
            )
        return self._clear()

    def exported(self) -> dict[int, tuple[str, str]]:
        """The name and kind of each signed table, view and index, by its oid."""
        found = self.run(_RELATIONS, [self.name])
        return {oid: (name, kind) for oid, name, kind, comment in found if comment.endswith(mark(name))}

    def _clear(self) -> list[Grant]:
        exported = self.exported()
        own = {"own": list(exported)}
        added = [words for (words,) in self.run(_ATTACHED, own)]
        added += [f"column {name}" for name, comment in self.run(_COLUMNS, own) if not comment.endswith(mark(name))]
        if added:
            raise self._in_the_way(added)
        grants = [Grant(*row) for row in self.run(_GRANTS, own)]
        try:
            for word, letter in (("view", "v"), ("table", "r")):
                if places := [self.place(name) for name, kind in exported.values() if kind == letter]:
                    self.run(f"drop {word} {', '.join(places)} restrict")
        except psycopg.errors.DependentObjectsStillExist as error:
            raise self._in_the_way((error.diag.message_detail or "").splitlines()) from None
        return grants

    def _in_the_way(self, objects: list[str]) -> InputError:
        listed = "".join(f"\n  {words}" for words in objects[:10])
        return InputError(
            f'replacing the export in "{self.name}" would destroy what it did not create. Nothing was changed. '
            f"Drop these first, or choose another schema (--schema):{listed}"
        )

    def restore(self, grants: list[Grant]) -> None:
        present = {name for name, _ in self.exported().values()}
        for relation, privilege, grantee, may_pass_on in grants:
            if relation in present:
                self.run(
                    f"grant {privilege} on {self.place(relation)} to {grantee}{' with grant option' * may_pass_on}"
                )

    def columns_of(self, relations: Iterable[str]) -> dict[str, list[str]]:
        """The columns of those of these names that the export has made so far."""
        wanted = set(relations)
        oids = [oid for oid, (name, _) in self.exported().items() if name in wanted]
        return dict(self.run(_COLUMN_NAMES, [oids]))

    def create_table(self, name: str, columns: dict[str, str], description: str) -> None:
        self.run(f"create table {self.place(name)} ({definition(columns)})")
        self.sign("table", name, description)
        for column in columns:
            self._comment(f"column {self.place(name)}.{quote_name(column)}", mark(f"{name}.{column}"))

    def create_view(self, name: str, sql: str) -> None:
        self.run(f"create view {self.place(name)} as {sql}")
        self.sign("view", name, description_of(sql))

    def sign(self, kind: str, name: str, description: str = "") -> None:
        self._comment(f"{kind} {self.place(name)}", f"{description} {mark(name)}".lstrip())

    def _comment(self, subject: str, text: str) -> None:
        self.run(f"comment on {subject} is {Literal(text).as_string(self.connection)}")
