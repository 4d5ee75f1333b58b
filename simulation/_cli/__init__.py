"""The `sfc-sim` command: finds the subcommand, and turns errors into messages and exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

import sfc_ledger as sfc

from . import experiments, launch, run


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 when done, 1 when a run is damaged, 2 on bad input, and 130 when interrupted."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # the tables hold ÷ and −, which not every locale has
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    arguments = _parser().parse_args(words, argparse.Namespace(words=words))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the model multiplies no matrices, and the threads cost time
    try:
        status: int = arguments.command(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (sfc.LedgerError, OSError) as error:
        _say(str(error))
        return 1 if isinstance(error, sfc.DamagedRunError) else 2
    except MemoryError as error:
        _say(f"out of memory. {error} Use fewer firms or months, or more machines.")
        return 2
    except KeyboardInterrupt as interruption:
        _say(str(interruption) or "interrupted")
        return 130
    return status


def _say(message: str) -> None:
    """All ranks end with the same message, so one says it."""
    if launch.is_first_rank():
        print(f"sfc-sim: {message}", file=sys.stderr, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sfc-sim", description="Run the time-in-production economy of Birner, Mazzoli, Priori and Terna (2024)."
    )
    parser.add_argument("--version", action="version", version=f"sfc-sim {sfc.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module, summary in (
        ("run", run, "run one experiment or scenario"),
        ("experiments", experiments, "run the paper's experiments, ensembles and sweeps, and compare them"),
    ):
        command = commands.add_parser(
            name, help=summary, description=module.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        module.add_arguments(command)
        command.set_defaults(command=module.main)
    return parser
