"""Copy a run to PostgreSQL or to a DuckDB file, for other tools to query.

The copy has the run's transactions, balances, views and audits.

examples:
  sfc-ledger export runs/demo postgresql://me@localhost/research
  sfc-ledger export runs/demo duckdb:///demo.duckdb

You can put a password in the URL, in the environment variable PGPASSWORD, or
in the file ~/.pgpass. The command never prints it.
"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, NoReturn

from .run_argument import add_folder, open_run


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "url", metavar="URL", help="where to put the copy: postgresql://USER@HOST:PORT/DATABASE, or duckdb:///FILE"
    )
    parser.add_argument(
        "--schema",
        metavar="NAME",
        help="the PostgreSQL schema to put the tables in (default: the name of the run's folder)",
    )
    parser.add_argument(
        "--replace",
        action="store_true",
        help="replace an earlier export; this never removes anything that an export did not create",
    )
    _quote_no_argument(parser)


def _quote_no_argument(parser: Any) -> None:
    """argparse repeats the words that it cannot place, and a shell may have cut one of them out of a password."""
    parse, fail = parser.parse_known_args, parser.error

    def error(_: str = "") -> NoReturn:
        raise SystemExit(fail("give a run's folder, then a URL in quotes, and no options but those above"))

    def parse_all(*arguments: Any) -> tuple[Namespace, list[str]]:
        known, others = parse(*arguments)
        return error() if others else (known, [])

    parser.parse_known_args, parser.error = parse_all, error


def run(arguments: Namespace) -> int:
    from .._export.address import parse
    from .._export.exporting import export, refuse_url, schema_of

    refuse_url(arguments.folder)
    target, books = parse(arguments.url), open_run(arguments.folder)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        export(books, arguments.url, schema=arguments.schema, replace=arguments.replace, progress=True)
    for warning in caught:
        print(f"sfc-ledger: {warning.message}", file=sys.stderr)
    place = target if isinstance(target, Path) else f'the schema "{schema_of(books, arguments.schema)}"'
    print(f"Exported {books.periods:,} period{'s' * (books.periods != 1)} to {place}.")
    return 0
