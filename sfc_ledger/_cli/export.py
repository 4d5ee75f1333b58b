"""Copy a run, with its views and audits, into a schema of PostgreSQL or into one DuckDB file.

examples:
  sfc-ledger export runs/demo postgresql://me@localhost/research
  sfc-ledger export runs/demo duckdb:///demo.duckdb

A password may be in the URL, in PGPASSWORD or in ~/.pgpass. It is never printed.
"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, NoReturn

from .run_argument import add_folder, open_run


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("url", metavar="URL", help="postgresql://USER@HOST:PORT/DATABASE, or duckdb:///FILE")
    parser.add_argument("--schema", metavar="NAME", help="the schema on PostgreSQL (default: the folder's name)")
    parser.add_argument("--replace", action="store_true", help="replace an earlier export; nothing else is removed")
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
