"""The built-in views and their columns, as the books of a small run report them."""

from collections.abc import Iterator
from pathlib import Path

import sfc_ledger as sfc

from .markdown import escaped

SCHEMAS = Path(__file__).parents[2] / "schemas"
GROUPS = {
    "statements": ("Statements and transactions", "These are the views that most queries need."),
    "audits": ("Audits", "Each row of one of these views is a fault. In a sound run they are all empty."),
    "sources": ("Sources", "The other views are computed from these: the chart of accounts, and the run's files."),
}


def view_reference() -> Iterator[str]:
    with sfc.Ledger(sfc.Chart.banking(), start=2000) as ledger:
        ledger.close_period()
    views = ledger.books().views()
    for group, (heading, introduction) in GROUPS.items():
        yield f"## {heading}"
        yield introduction
        for view in views[views["group"] == group].to_dict("records"):
            yield f"### {view['view']}"
            yield escaped(view["description"])
            yield "Columns: " + ", ".join(f"`{column}`" for column in view["columns"]) + "." + link_to_sql(view["view"])


def link_to_sql(view: str) -> str:
    """A file in stored/ replaces its namesake in every run but those of version 0.1."""
    for file in (f"stored/{view}.sql", f"{view}.sql"):
        if (SCHEMAS / file).exists():
            return f" [See its SQL](../../schemas/{file})."
    return ""
