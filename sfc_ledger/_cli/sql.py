"""Query a run with SQL, and print the result.

A query is one SELECT on the run's views, which are tables such as gdp, journal
and balance_sheet. It cannot change the run. Give no query to list the views
and their columns.

To compare runs, name several folders. Every view then has a first column
called run.

examples:
  sfc-ledger sql runs/demo
  sfc-ledger sql runs/demo "select period, gdp from gdp"
  sfc-ledger sql runs/base runs/tax "select run, sum(gdp) from gdp group by run"
  sfc-ledger sql runs/union "select period, gdp from gdp" --region country=DE
"""

import os
import re
import sys
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError
from .._inputs.text_file import read_text
from .rows import WRITERS
from .run_argument import add_folder, add_reading, open_reading

if TYPE_CHECKING:
    from .._books.books import Books
    from .._books.several_runs import Runs

_HEADINGS = {
    "statements": "Statements",
    "model": "The model's own",
    "audits": "Audits, which have no rows when all is well",
    "sources": "The chart and the files",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s DIR [DIR ...] [QUERY | -f FILE] [--region ATTRIBUTE=VALUE] [--format {table,csv,json}]"
    add_folder(parser)
    rest = parser.add_argument(
        "rest", metavar="QUERY", nargs="+", default=[], help="one SELECT, in quotes; it comes after all the folders"
    )
    rest.required = False  # nargs="*" would match nothing at once, and refuse a query that follows an option
    parser.add_argument(
        "-f", "--file", metavar="FILE", help="read the query from FILE, or from standard input if FILE is -"
    )
    add_reading(parser)
    parser.add_argument(
        "--format",
        choices=list(WRITERS),
        default="table",
        help="how to print the result (default: table); use csv or json for a large one",
    )


def run(arguments: Namespace) -> int:
    folders = [arguments.folder, *arguments.rest]
    query = folders.pop() if arguments.rest and not _is_path(folders[-1]) else None
    if query is not None and arguments.file is not None:
        raise InputError("give a query or -f FILE, not both.")
    books = _open(folders, arguments)
    if arguments.file is not None:
        query = sys.stdin.read() if arguments.file == "-" else read_text(arguments.file)
    if query is None:
        _list_views(books, arguments.format)
        return 0
    with books._database.cursor(query) as cursor:
        rows = (row for chunk in iter(lambda: cursor.fetchmany(10_000), []) for row in chunk)
        WRITERS[arguments.format]([column[0] for column in cursor.description], rows)
    return 0


def _is_path(word: str) -> bool:
    """A mistyped folder should be reported as that, and not as bad SQL."""
    return os.path.isdir(word) or bool(re.fullmatch(r"(?!select\b|from\b)[\w.~=/\\:-]+", word, re.IGNORECASE))  # noqa: PTH112


def _open(folders: list[str], arguments: Namespace) -> "Books | Runs":
    from .._books.open_runs import open as open_books

    for word in folders[1:]:
        if not _is_path(word):
            raise InputError(f"{word!r:.60} is not a run folder. A query goes last, in quotes.")
        if word.endswith(".sql") and not Path(word).is_dir():
            raise InputError(f"to run the query in a file, give -f {word}.")
        if word.isidentifier() and not Path(word).exists():
            raise InputError(f'there is no run at {word}. To read a view of that name, give "select * from {word}".')
    runs = [open_reading(folder, arguments) for folder in folders]
    return open_books(runs) if len(runs) > 1 else runs[0]


def _list_views(books: "Books | Runs", form: str) -> None:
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
