"""Run one read-only SELECT on a run's views. With no query, list the views and their columns.

example:  sfc-ledger sql runs/demo "select period, gdp from gdp"
"""

import sys
import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .._errors import InputError
from .._inputs.text_file import read_text
from .rows import WRITERS
from .runs import add_folder, open_run

if TYPE_CHECKING:
    from .._books.books import Books

_HEADINGS = {
    "statements": "Statements",
    "model": "The model's own",
    "audits": "Audits, which have no rows when all is well",
    "sources": "The chart and the files",
}


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("query", metavar="QUERY", nargs="?", help="one SELECT")
    parser.add_argument(
        "-f", "--file", metavar="FILE", help="read the query from a file, or from standard input with -"
    )
    parser.add_argument("--format", choices=list(WRITERS), default="table", help="csv and json stream every row")


def run(arguments: Namespace) -> int:
    if arguments.query is not None and arguments.file is not None:
        raise InputError("give a query or -f FILE, not both.")
    books, query = open_run(arguments.folder), arguments.query
    if arguments.file is not None:
        query = sys.stdin.read() if arguments.file == "-" else read_text(arguments.file)
    if query is None:
        _list_views(books, arguments.format)
        return 0
    with books._database.cursor(query) as cursor:
        rows = (row for chunk in iter(lambda: cursor.fetchmany(10_000), []) for row in chunk)
        WRITERS[arguments.format]([column[0] for column in cursor.description], rows)
    return 0


def _list_views(books: "Books", form: str) -> None:
    views = books.views()
    views["columns"] = views["columns"].map(", ".join)
    if form != "table":
        WRITERS[form](list(views.columns), views.itertuples(index=False))
        return
    for group, members in views.groupby("group", sort=False):
        print(f"{_HEADINGS[str(group)]}\n")
        for view, _, columns, description in members.itertuples(index=False):
            print(textwrap.fill(f"{view}({columns})", 118, initial_indent="  ", subsequent_indent="    "))
            print(textwrap.fill(description, 118, initial_indent="      ", subsequent_indent="      "))
        print()
