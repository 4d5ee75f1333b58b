"""Print a run's digest, which is one hash of all its transactions.

Compare two digests to learn whether two runs have the same transactions. The
digest does not depend on the order of posting within a period, or on the
number of processes.

example:
  sfc-ledger digest runs/demo
"""

from argparse import ArgumentParser, Namespace

from .run_argument import add_folder, open_run


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)


def run(arguments: Namespace) -> int:
    print(open_run(arguments.folder).digest())
    return 0
