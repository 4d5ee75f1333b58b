"""Move published figures as little as possible until they add up, and book them as a run.

    sfc-ledger reconcile accounts.toml --data published.csv --series reconciled.csv
    sfc-ledger reconcile US --data z1/csv --out runs/us      the Federal Reserve's integrated accounts
    sfc-ledger reconcile US --copy mine.toml                 those matrices, to edit

The matrices are those of `check` and `solve`. One more table says how far each series may be from the truth:

    [reliability]        # standard deviations; * is a wildcard, and a later entry wins
    "*"       = "1%"     # of each figure's own size. This is the default
    "gov_*"   = "fixed"
    "*_worth" = "free"   # no weight; such a series need not be in the data
    errors    = 500      # in the series' units

The exit status is 0 if the figures now add up, and 2 on bad input, such as fixed figures that contradict each other.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from .._errors import InputError
from .._inputs.csv_format import CsvFormat, add_date_order
from .._quoting import command_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "matrices",
        metavar="MATRICES.toml",
        help="the matrices and reliabilities, or US for the library's matrices of the United States",
    )
    add(
        "--data",
        metavar="FILE",
        nargs="+",
        action="extend",
        help="the published series: one or more files, or a folder (default: those that the matrices name under data)",
    )
    add(
        "--start",
        metavar="DATE",
        help="the first date to reconcile flows for (default: the second date of the data, since the first gives "
        "the opening stocks)",
    )
    add("--end", metavar="DATE", help="the last date (default: the last date of the data)")
    add("--keep-published", action="store_true", help="change no figure, and book the gaps as discrepancies")
    add("--series", metavar="OUT.csv", help="write the reconciled series to this file")
    add("--adjustments", metavar="OUT.csv", help="write each figure that moved or was filled in to this file")
    add("--replace", action="store_true", help="let --series or --adjustments overwrite a file that has other columns")
    add("--out", metavar="DIR", help="save the books as a run, in this new folder")
    add("--copy", metavar="FILE.toml", help="copy the matrices to this new file, and stop")
    add_date_order(parser)
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.copy:
        return _copy(arguments.matrices, arguments.copy)
    from .._model.model_file import load
    from .._model.observations import data_sources
    from .._reconcile.reconciliation import Reconciliation, require_bookable
    from .._reconcile.statistics import read_statistics
    from .series_file import write_series

    format = CsvFormat.from_arguments(arguments)
    statistics = read_statistics(arguments.matrices, arguments.data, arguments.start, arguments.end, format)
    require_bookable(statistics, arguments.out)
    result = Reconciliation(statistics, arguments.keep_published, arguments.out)
    file = load(arguments.matrices)
    inputs = [arguments.matrices, *data_sources(file, arguments.data), *file.named_data()]
    if arguments.series:
        write_series(result.series.reset_index(), arguments.series, inputs, arguments.replace)
    if arguments.adjustments:
        write_series(result.adjustments, arguments.adjustments, inputs, arguments.replace)
    is_booked = bool(arguments.out) and result.books is not None
    print(
        result,
        "",
        *_next_steps(arguments, statistics.name, is_booked, bool(statistics.accounts.transactions)),
        sep="\n",
    )
    return 0 if result.check.ok else 1


def _copy(matrices: str, copy: str) -> int:
    from .._model.model_file import locate

    content = locate(matrices).read_bytes()
    if Path(copy).exists():
        raise InputError(f"{copy} already exists. Choose another name.")
    Path(copy).write_bytes(content)
    print(f"Edit it, and then run: {command_line('sfc-ledger', 'reconcile', copy, '--data', 'FOLDER')}")
    return 0


def _next_steps(arguments: argparse.Namespace, name: str, is_booked: bool, has_transactions: bool) -> Iterator[str]:
    def line(*words: str) -> str:
        return "  " + command_line("sfc-ledger", *words)

    if arguments.series:
        yield f"The series are in {arguments.series}."
    if arguments.adjustments:
        yield f"The adjustments are in {arguments.adjustments}."
    if is_booked:
        yield f"The books are in {arguments.out}. Next:"
        yield line("statement", arguments.out)
        yield line("report", arguments.out, "--out", f"{name}.html")
        return
    steps = [] if arguments.series else [line(*arguments.words, "--series", "reconciled.csv")]
    if has_transactions and not arguments.out:
        steps.append(line(*arguments.words, "--out", f"runs/{name.lower()}"))
    if steps:
        yield from ["Next:", *steps]
