"""Run a bundled economy, save its books, and print its national accounts.

Name an experiment from the lists below, or a scenario file with settings of
your own. You can stop a run with Ctrl-C, and continue it later with --resume.

the planned economy of Birner, Mazzoli, Priori and Terna (2024):
  zero, total, random, regular (the default), regular-long,
  pro-consumption, pro-consumption-long,
  pro-industry, pro-industry-long, pro-industry-risky, pro-industry-long-risky

the market economy, with households, industries, banks and a government:
  market, market-risky, market-long, market-rate-rise, market-spending-cut

examples:
  sfc-sim run pro-industry --out runs/industry --ranks 2
  sfc-sim run --out runs/mine --firms 1000 --set policy=wise --set failure_rate=0.08
  sfc-sim run --out runs/mine --resume
"""

import argparse
import sys
from pathlib import Path

import sfc_ledger as sfc
from sfc_ledger.commands import Launch, command_line, join_ranks

from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "experiment", nargs="?", metavar="EXPERIMENT | SCENARIO.toml", help="what to run (default: regular)"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="a new folder for the run")
    parser.add_argument("--ranks", type=options.count, metavar="N", help="run in parallel, on N processes (MPI ranks)")
    parser.add_argument("--resume", action="store_true", help="continue the unfinished run in DIR")
    options.add_setting_arguments(parser, "the seed of all random numbers (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    comm = join_ranks(arguments.ranks, module="simulation", arguments=arguments.words)
    is_first_rank = comm is None or comm.Get_rank() == 0

    from ..running.agreeing import on_all_ranks
    from ..running.job import Job
    from ..running.stopping import Stopped
    from .summary import print_summary

    changes = on_all_ranks(comm, lambda: options.changes_from(arguments))
    csv_format = on_all_ranks(comm, lambda: sfc.CsvFormat.from_arguments(arguments))
    going_on = command_line("sfc-sim", *arguments.words, *([] if arguments.resume else ["--resume"]))
    if Launch.detect().ctrl_c_kills_ranks and is_first_rank:
        print(f"Ctrl-C ends Open MPI's ranks at once. To go on from the last commit:\n  {going_on}", file=sys.stderr)
    try:
        Job(arguments.experiment, arguments.out, changes, arguments.resume, csv_format).run(comm, progress=True)
    except Stopped as stop:
        raise KeyboardInterrupt(f"{stop}, which are saved. To go on:\n  {going_on}") from None
    if is_first_rank:
        print_summary(arguments.out)
    return 0
