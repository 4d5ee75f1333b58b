"""Turn a chart and a CSV or Parquet file of transactions into a run.

The file has a row for each transaction, in any order, and may also have the columns quantity and ref:

    period,kind,agent,counterparty,amount
    0,wages,Acme,Ann,1500.00

--column maps a file's own headings to these, as in --column agent=payer --column amount=value. A period is a whole
number, or a quarter, month or date such as 2020Q3, 2024-01 or 2024-01-31. A list without periods is of one period.
Where money in and money out have a column each, pass --column amount=in --column negative=out.

An agent's sector comes from --agents, or from the kind's side when that names one sector. Overdrafts are judged at
the end of each period. Bad rows are listed with their line numbers, and then no folder is made.
"""

import argparse
import signal
import sys

from .._errors import InputError
from .._inputs.csv_format import CsvFormat, add_date_order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chart", metavar="CHART.toml", help="the sectors, accounts and kinds of transaction")
    parser.add_argument("transactions", metavar="TRANSACTIONS", help="a CSV or Parquet file")
    parser.add_argument("--out", required=True, metavar="DIR", help="a new folder for the run")
    parser.add_argument("--agents", metavar="AGENTS", help="a CSV or Parquet file with name, sector and perhaps bank")
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="the file's heading for a column, or nothing if it has none; may be repeated",
    )
    parser.add_argument("--kind", metavar="KIND", help="the kind of all rows, for a file without that column")
    parser.add_argument("--renumber", action="store_true", help="count the file's periods, such as years, from 0")
    parser.add_argument(
        "--periods-per-year",
        type=int,
        metavar="N",
        help="for the yearly accounts; with dates, 12 makes each month a period",
    )
    add_date_order(parser)
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._chart.chart import Chart
    from .._import.columns import Columns
    from .._import.transactions import Import

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's kill cleans up as Ctrl-C does
    format = CsvFormat.from_arguments(arguments)
    chart = Chart.from_toml(arguments.chart)
    columns = Columns(_headings(arguments.column))
    options = arguments.agents, columns, arguments.kind, arguments.renumber, arguments.periods_per_year, format
    summary = Import(chart, arguments.transactions, *options, progress=True).write(arguments.out)
    for note in filter(None, [*summary.notes, summary.calendar]):
        print(f"note: {note}", file=sys.stderr)
    counts = {"transaction": summary.transactions, "agent": summary.agents, "period": summary.periods}
    print(f"Imported {', '.join(_count(number, noun) for noun, number in counts.items())} into {arguments.out}")
    return 0


def _headings(flags: list[str]) -> dict[str, str]:
    headings: dict[str, str] = {}
    for flag in flags:
        ours, equals, theirs = flag.partition("=")
        if not equals:
            raise InputError(f"--column takes OURS=THEIRS, such as agent=payer, but has {flag!r}.")
        if headings.setdefault(ours := ours.strip().lower(), theirs) != theirs:
            raise InputError(f"--column gives two headings for {ours}: {headings[ours]!r} and {theirs!r}.")
    return headings


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
