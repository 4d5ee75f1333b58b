"""Print one hash of a run's transactions. It is the same whatever their rank, file or order."""

from argparse import ArgumentParser, Namespace

from .run_argument import add_folder, open_run


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)


def run(arguments: Namespace) -> int:
    print(open_run(arguments.folder).digest())
    return 0
