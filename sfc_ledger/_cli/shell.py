"""What `sfc-ledger` and `sfc-sim` share: finding the subcommand, and turning errors into messages and exit statuses."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from .._errors import DamagedRunError, LedgerError
from .._launch.joining import is_first_rank
from .._version import __version__


@dataclass(frozen=True)
class Program:
    """A command with subcommands, which prints the library's errors as messages, and only once on several ranks.

    A subcommand is a module with `add_arguments(parser)` and `run(arguments) -> int`, whose docstring is its help text.
    Only the chosen one is imported. `arguments.words` is the command line as it was typed.
    """

    name: str
    """The command as a user types it, which also begins each error message."""
    description: str
    """What the command is for, as its `--help` says."""
    package: str
    """The package that holds the subcommands' modules."""
    commands: Mapping[str, tuple[str, str]]
    """For each subcommand, its module in `package` and one line of help."""
    if_out_of_memory: str = ""
    """Advice to print when memory runs out."""

    def main(self, argv: Sequence[str] | None = None) -> int:
        """Return 0 when done, 1 when the books or series have faults, 2 on bad input, and 130 when interrupted."""
        words = list(sys.argv[1:] if argv is None else argv)
        if isinstance(sys.stdout, io.TextIOWrapper):  # any name must print, also where the locale lacks its letters
            sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
        arguments = self._parser(words[0] if words else None).parse_args(words, argparse.Namespace(words=words))
        warnings.formatwarning = lambda message, *_, **__: f"{self.name}: warning: {message}\n"
        try:
            status: int = arguments.subcommand(arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (LedgerError, OSError) as error:
            return self._fail(str(error), 1 if isinstance(error, DamagedRunError) else 2)
        except MemoryError as error:
            return self._fail(f"out of memory. {error} {self.if_out_of_memory}".rstrip(), 2)
        except KeyboardInterrupt as interruption:
            return self._fail(str(interruption) or "interrupted", 130)
        return status

    def _parser(self, chosen: str | None) -> argparse.ArgumentParser:
        parser = argparse.ArgumentParser(prog=self.name, description=self.description)
        parser.add_argument("--version", action="version", version=f"{self.name} {__version__} ({_posting_mode()})")
        commands = parser.add_subparsers(required=True, metavar="COMMAND")
        for name, (module_name, summary) in self.commands.items():
            command = commands.add_parser(name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter)
            if name == chosen:
                module = import_module(f"{self.package}.{module_name}")
                command.description = module.__doc__
                module.add_arguments(command)
                command.set_defaults(subcommand=module.run)
        return parser

    def _fail(self, message: str, status: int) -> int:
        if is_first_rank():  # all ranks end with the same message
            print(f"{self.name}: {message}", file=sys.stderr, flush=True)
        return status


def _posting_mode() -> str:
    """Found from the files, since importing the ledger would slow every command's start."""
    book = Path(__file__).parents[1] / "_ledger" / "book"
    is_compiled = any((book / f"posting{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
    return "compiled" if is_compiled else "plain Python: posting is slower, since it was installed without a C compiler"
