"""Write a report on a run, as one HTML file that works offline.

The report shows the audit's verdict, GDP, the sectors, the matrices, who pays
whom, and any figures that the model stored. Name several runs to compare them.

If an audit finds a fault, the report lists it first, and the exit status is 1.

examples:
  sfc-ledger report runs/demo --out demo.html
  sfc-ledger report runs/demo --out demo.html --images figures --format pdf
  sfc-ledger report runs/shock --baseline runs/calm --out shock.html
  sfc-ledger report runs/union --region country=DE --out germany.html
  sfc-ledger report runs/*/seed-*/ --ensembles --out comparison.html
"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError
from .run_argument import add_reading, as_flags_ask

if TYPE_CHECKING:
    from .._books.books import Books


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="the folder of a run")
    parser.add_argument("--out", required=True, metavar="FILE.html", help="the HTML file to write")
    parser.add_argument("--title", help="the report's heading (default: the folders' names)")
    parser.add_argument(
        "--ensembles",
        action="store_true",
        help="treat the runs in one parent folder as a group, and draw their mean and their range",
    )
    parser.add_argument(
        "--baseline",
        action="append",
        metavar="DIR",
        help="compare each figure with this run; repeat the flag to compare with the mean of several",
    )
    add_reading(parser)
    parser.add_argument("--images", metavar="DIR", help="also save each figure in this folder")
    parser.add_argument(
        "--format",
        action="append",
        choices=["png", "svg", "pdf"],
        help="the format of the images; may be repeated (default: png)",
    )
    parser.add_argument("--no-audit", action="store_true", help="skip the audit, which takes most of the time")
    parser.add_argument("--replace", action="store_true", help="overwrite files that exist")


def run(arguments: Namespace) -> int:
    from .._books.open_runs import open as open_books
    from .._report.writing import report

    def read(folders: list[str]) -> "list[Books]":
        return [as_flags_ask(open_books(folder), arguments) for folder in folders]

    if arguments.format and not arguments.images:
        raise InputError("--format is that of the images, so it needs --images DIR.")
    with warnings.catch_warnings(record=True) as omissions:
        warnings.simplefilter("always", UserWarning)
        ensembles = _by_parent(arguments.folders) if arguments.ensembles else {}
        audits = report(
            {name: read(folders) for name, folders in ensembles.items()} or read(arguments.folders),
            arguments.out,
            title=arguments.title,
            audit=not arguments.no_audit,
            images=arguments.images,
            formats=arguments.format or "png",
            replace=arguments.replace,
            baseline=read(arguments.baseline) if arguments.baseline else None,
        )
    for omission in omissions:
        print(f"sfc-ledger: {_one_line(str(omission.message))}", file=sys.stderr)
    for name, audit in audits.items():
        verdict = repr(audit).splitlines()[0] + " The run is unfinished." * (not audit.finished)
        print(f"{name}: {verdict}" if len(audits) > 1 else verdict)
    print(
        f"The report is in {arguments.out}" + (f", and its figures in {arguments.images}." if arguments.images else ".")
    )
    return 0 if all(audits.values()) else 1


def _by_parent(folders: list[str]) -> dict[str, list[str]]:
    from .._report.given_runs import short_names

    short_names([Path(folder) for folder in folders])  # refuses a run that is given twice
    groups: dict[Path, list[str]] = {}
    for folder in folders:
        groups.setdefault(Path(folder).resolve().parent, []).append(folder)
    return dict(zip(short_names(list(groups)), groups.values(), strict=True))


def _one_line(text: str) -> str:
    """A run's text must not move the cursor or recolour the terminal."""
    return "".join(character if character.isprintable() else " " for character in text.partition("\n")[0])
