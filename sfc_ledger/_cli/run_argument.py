"""The run that a command reads."""

import sys
from argparse import ArgumentParser
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._books.books import Books


def add_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a run folder")


def open_run(folder: str) -> "Books":
    """Open a run, and warn if it is unfinished, since its figures may be taken for the whole."""
    from .._books.open_runs import open as open_books

    books = open_books(folder)
    books._caveat = ""  # it is worded for Python
    if not books.finished:
        print(f"sfc-ledger: {folder} is unfinished. It holds {books.periods:,} periods so far.", file=sys.stderr)
    return books
