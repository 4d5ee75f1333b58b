"""Look for faults in a run: its files against their hashes, its stored balances against its journal, and the
model's own rules. The exit status is 0 when none is found, and 1 otherwise."""

import dataclasses
import json
from argparse import ArgumentParser, Namespace

from .run_argument import add_folder


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--rule", metavar="FILE.sql", action="append", default=[], help="a SELECT that returns faults; may be repeated"
    )
    parser.add_argument("--format", choices=["text", "json"], default="text", help="json lists more of the findings")


def run(arguments: Namespace) -> int:
    from .._books.open_runs import open as open_books

    audit = open_books(arguments.folder).audit(arguments.rule)
    if arguments.format == "json":
        print(json.dumps({"ok": audit.ok, **dataclasses.asdict(audit)}, indent=1, default=str))
    else:
        print(audit)
    return 0 if audit.ok else 1
