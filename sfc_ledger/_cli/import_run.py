"""Turn another tool's log of transactions into a run, with statements and audits.

The log is a CSV or Parquet file with a row for each transaction, in any order:

    period,kind,agent,counterparty,amount
    0,wages,Acme,Ann,1500.00

It may also have the columns quantity and ref. A period is a whole number, or a
quarter, month or date such as 2020Q3, 2024-01 or 2024-01-31. If the log has no
periods, all its rows are in one. The chart of accounts says what each kind
does to the two parties.

The import must know each agent's sector. It takes that from --agents, or from
the chart if the agent takes a side that is limited to one sector. It checks
overdrafts at the end of each period. If any rows are bad, it lists their line
numbers and makes no run.

examples:
  sfc-ledger import chart.toml log.csv --out runs/log

  If the log has other headings:
  sfc-ledger import chart.toml log.csv --out runs/log --column agent=payer --column amount=value

  If it has one column for money in, and another for money out:
  sfc-ledger import chart.toml log.csv --out runs/log --column amount=in --column negative=out
"""

import argparse
import signal
import sys

from .._errors import InputError
from .._inputs.csv_format import CsvFormat, add_date_order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chart", metavar="CHART.toml", help="the chart of accounts: sectors, accounts and kinds")
    parser.add_argument("transactions", metavar="TRANSACTIONS", help="the log, as a CSV or Parquet file")
    parser.add_argument("--out", required=True, metavar="DIR", help="a new folder for the run")
    parser.add_argument(
        "--agents",
        metavar="AGENTS",
        help="a CSV or Parquet file that lists the agents, with the columns name, sector and optionally bank",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="read the column OURS from the file's column THEIRS, as in amount=value. Write OURS= alone to say "
        "that the file has no such column. May be repeated",
    )
    parser.add_argument("--kind", metavar="KIND", help="give every row this kind, if the log has no column of kinds")
    parser.add_argument(
        "--renumber", action="store_true", help="renumber the log's periods from 0, for example if they are years"
    )
    parser.add_argument(
        "--periods-per-year",
        type=int,
        metavar="N",
        help="the number of periods in a year, for the yearly accounts. If the log has dates, this also sets "
        "the length of a period: 12 makes each month a period",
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
