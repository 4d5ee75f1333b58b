"""The `sfc-ledger` command: finds the subcommand, and turns errors into messages and exit statuses.

A subcommand is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`, whose docstring
is its help text. Only the chosen one is imported.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .._errors import DamagedRunError, LedgerError
from .._version import __version__

COMMANDS = {
    "sql": ("sql", "query a run, or list its views"),
    "audit": ("audit", "look for faults in a run"),
    "digest": ("digest", "print one hash of a run's transactions"),
    "statement": ("statement", "print the statements of an agent, a sector or the economy"),
    "report": ("report", "write an HTML report on one run or several"),
    "import": ("import_run", "turn a file of transactions into a run"),
    "check": ("check", "test a model's series against its matrices"),
    "export": ("export", "copy a run into PostgreSQL or a DuckDB file"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 when done, 1 when the books or series have faults, and 2 on bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # any name must print, also where the locale lacks its letters
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    arguments = _parser(words[0] if words else None).parse_args(words)
    warnings.formatwarning = lambda message, *_, **__: f"sfc-ledger: warning: {message}\n"
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (LedgerError, OSError) as error:
        print(f"sfc-ledger: {error}", file=sys.stderr)
        return 1 if isinstance(error, DamagedRunError) else 2
    except KeyboardInterrupt:
        print("sfc-ledger: interrupted", file=sys.stderr)
        return 130
    return status


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sfc-ledger", description="Query, audit and publish the books of a run.")
    parser.add_argument("--version", action="version", version=f"sfc-ledger {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter)
        if name == chosen:
            module = import_module(f"{__package__}.{module_name}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
