"""The run that a command reads, and the flags that choose a reading of it."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING

from .._errors import InputError
from .._printing import printable

if TYPE_CHECKING:
    from .._books.books import Books


def add_folder(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder of a run")


def add_reading(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--region",
        metavar="ATTRIBUTE=VALUE",
        action="append",
        help="treat the agents that have this value of an attribute as one country, as in country=DE; repeat "
        "the flag to give more values or more attributes",
    )
    money = parser.add_mutually_exclusive_group()
    money.add_argument(
        "--currency", metavar="NAME", help="show all amounts in this currency (default: the run's first currency)"
    )
    money.add_argument("--only", metavar="NAME", help="show only the transactions and balances in this currency")


def open_run(folder: str) -> "Books":
    """Open a run, and warn if it is unfinished, since its figures may be taken for the whole."""
    from .._books.open_runs import open as open_books

    books = open_books(folder)
    books._caveat = ""  # it is worded for Python
    if not books.finished:
        print(f"sfc-ledger: {folder} is unfinished. It holds {books.periods:,} periods so far.", file=sys.stderr)
    return books


def open_reading(folder: str, arguments: Namespace) -> "Books":
    """Open a run as the flags of `add_reading` ask."""
    return as_flags_ask(open_run(folder), arguments)


def as_flags_ask(books: "Books", arguments: Namespace) -> "Books":
    if arguments.currency is not None:
        books = books.valued_in(arguments.currency)
    if arguments.only is not None:
        books = books.only(arguments.only)
    if not arguments.region:
        return books
    wanted = _wanted_values(books, arguments.region)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        region = books.region(**wanted)
    for warning in caught:
        print(f"sfc-ledger: {printable(str(warning.message))}", file=sys.stderr)
    return region


def _wanted_values(books: "Books", choices: list[str]) -> dict[str, list[object]]:
    from .._database.relations import attribute_type

    wanted: dict[str, list[object]] = {}
    for choice in choices:
        attribute, equals, text = choice.partition("=")
        if not equals:
            raise InputError(f"--region takes an attribute and a value, as in country=DE; found {choice!r:.60}.")
        wanted.setdefault(attribute, []).append(_value(text, attribute_type(books._manifest, attribute)))
    return wanted


def _value(text: str, held: str) -> object:
    """Text that is not of the attribute's type stays text, for `region` to refuse. No text means no value."""
    if not text:
        return None
    if held == "boolean":
        return {"true": True, "false": False}.get(text.lower(), text)
    if held in ("integer", "float"):
        with suppress(ValueError):
            return int(text) if held == "integer" else float(text)
    return text
