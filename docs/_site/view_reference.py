"""The built-in views and their columns, as the books of a small run report them."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import sfc_ledger as sfc

from .markdown import escaped

SCHEMAS = Path(__file__).parents[2] / "schemas"
GROUPS = {
    "statements": ("Statements and transactions", "These are the views that most queries need."),
    "audits": ("Audits", "Each row of one of these views is a fault. In a sound run they are all empty."),
    "sources": ("Sources", "The other views are computed from these: the chart of accounts, and the run's files."),
}


class View(NamedTuple):
    name: str
    group: str
    columns: list[str]
    description: str


def view_reference() -> Iterator[str]:
    views = views_under(sfc.Chart.banking())
    with_currencies = views_under(sfc.Chart.banking().extend(currencies=["GBP", "CHF"]))
    for group, (heading, introduction) in GROUPS.items():
        yield f"## {heading}"
        yield introduction
        for view in views.values():
            if view.group == group:
                yield from entry(view)
                if added := [one for one in with_currencies[view.name].columns if one not in view.columns]:
                    yield f"In a run with several currencies it also has {listed(added)}."
    yield "## Only in a run with several currencies"
    for view in with_currencies.values():
        if view.name not in views:
            yield from entry(view)


def views_under(chart: sfc.Chart) -> dict[str, View]:
    with sfc.Ledger(chart, start=2000) as ledger:
        ledger.close_period()
    views = [View(*row) for row in ledger.books().views().itertuples(index=False)]
    return {view.name: view for view in views}


def entry(view: View) -> Iterator[str]:
    yield f"### {view.name}"
    yield escaped(view.description)
    yield f"Columns: {listed(view.columns)}. {link_to_sql(view.name)}"


def listed(columns: list[str]) -> str:
    return ", ".join(f"`{column}`" for column in columns)


def link_to_sql(view: str) -> str:
    """A file in stored/ replaces its namesake in every run but those of version 0.1."""
    for folder in ("stored/", "", "currencies/stored/", "currencies/"):
        if (SCHEMAS / folder / f"{view}.sql").exists():
            return f"[See its SQL](../../schemas/{folder}{view}.sql)."
    return ""
