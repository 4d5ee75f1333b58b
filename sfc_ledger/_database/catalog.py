"""What each name means in a run's SQL.

A run's own series, views and audits keep their names. A built-in relation whose name one of them has stands aside as
NAME_builtin, and the library's own SQL follows it there.
"""

import zlib
from collections.abc import Container, Iterator, Sequence
from typing import Literal, NamedTuple

from .._run.manifest import Manifest, terms_table
from .._run.schemas import (
    BASE_RELATIONS,
    CURRENCY_RELATIONS,
    description_of,
    library_views,
    sources_first,
    sources_of,
    with_stand_ins,
)
from .lens import Lens
from .run_dates import dates_of

Group = Literal["statements", "model", "audits", "sources"]
_GROUPS: dict[str, Group] = {"audit": "audits", "chart": "sources"}  # of built-in views, by the first word of the name
_CALENDAR_YEARS = "The closed periods and their years: the calendar's in a run with a start, and NULL in the warm-up."


class Entry(NamedTuple):
    """Something that a query can read."""

    group: Group
    description: str
    sql: str | None = None  # None for rows that come from the run's files or its manifest
    builtin: str | None = None  # what the library calls it; None for a run's own


class Catalog:
    """The names of one run, or of several that are read together. Each built-in view follows those that it reads.

    The manifests are as their `readings` show them.
    """

    def __init__(self, *manifests: Manifest, readings: Sequence[Lens] = ()) -> None:
        own = {name: entry for manifest in reversed(manifests) for name, entry in _own_entries(manifest)}
        builtin = dict(_builtin_entries(manifests, readings))
        self._aside = {name: free_name(f"{name}_builtin", own | builtin) for name in builtin if name in own}
        self.entries = {
            self.name_of(name): entry._replace(sql=entry.sql and self.on_builtins(entry.sql))
            for name, entry in builtin.items()
        } | own

    def name_of(self, builtin: str) -> str:
        """The name under which a built-in relation stands here."""
        return self._aside.get(builtin, builtin)

    def on_builtins(self, sql: str) -> str:
        """One of the library's own queries, made to read the built-in relations wherever they stand."""
        aside = {name: f"select * from {self._aside[name]}" for name in sources_of(sql) if name in self._aside}
        return with_stand_ins(sql, aside)

    def views(self, *, builtin: bool) -> dict[str, str]:
        """The SELECT of each built-in view and audit, or of each stored one."""
        return {
            name: entry.sql
            for name, entry in self.entries.items()
            if entry.sql is not None and bool(entry.builtin) == builtin
        }


def free_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def terms_relation(account: str) -> str:
    """What SQL calls the table of an account's terms. PostgreSQL would cut a long name short."""
    name = "stored_" + terms_table(account).replace("/", "_")
    return name if len(name) <= 54 else f"{name[:45]}_{zlib.crc32(name.encode()):08x}"


def _builtin_entries(manifests: Sequence[Manifest], readings: Sequence[Lens]) -> Iterator[tuple[str, Entry]]:
    for account in (account for manifest in manifests for account in manifest.terms):
        name, description = (
            terms_relation(account),
            f"The terms of positions in {account}, in the periods that set them.",
        )
        yield name, Entry("sources", description, builtin=name)
    has_currencies = any(manifest.chart.currencies for manifest in manifests)
    for name, description in (BASE_RELATIONS | (CURRENCY_RELATIONS if has_currencies else {})).items():
        yield name, Entry("sources", description, builtin=name)
    if any(manifest.start for manifest in manifests):
        yield "periods", Entry("sources", _CALENDAR_YEARS, builtin="periods")
    if any(map(dates_of, manifests)):
        yield "dates", Entry("statements", "Each closed period's first day, and its label.", builtin="dates")
    views = library_views(all(manifest.has_flows for manifest in manifests))
    for manifest, reading in zip(manifests, readings, strict=False):
        views = views | reading.views(manifest)
        for name, table in reading.tables().items():
            yield name, Entry("sources", table.description, builtin=name)
    for name, sql in (sources_first(views) if has_currencies else views).items():
        yield name, Entry(_GROUPS.get(name.partition("_")[0], "statements"), description_of(sql), sql, name)


def _own_entries(manifest: Manifest) -> Iterator[tuple[str, Entry]]:
    for name, view in manifest.views.items():
        yield name, Entry("model", description_of(view.sql), view.sql)
    for name, audit in manifest.audits.items():
        yield name, Entry("audits", description_of(audit.sql), audit.sql)
    for name in manifest.series:
        yield name, Entry("model", "A series that the model recorded.")
