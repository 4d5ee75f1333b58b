"""Test a model's series against its matrices: every line and every sector must sum to zero in every period.

MATRICES.toml gives each cell as arithmetic on the columns of SERIES.csv, which has one row for each period:

    [balance_sheet]
    Cash = { Households = "Hh", Government = "-Hs" }
    "Net worth" = { Households = "-Hh", Government = "Hs" }
    [transactions]
    Interest = { Households = "R[-1] * Bh[-1]", Government = "-R[-1] * Bs[-1]" }
    "Change in cash" = { Households = "-d(Hh)", Government = "d(Hs)" }

A file of several runs is checked run by run.
The exit status is 0 if all is well, 1 on a gap or a NaN, and 2 on bad input.
"""

import argparse

from .._inputs.csv_format import CsvFormat, add_date_order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("matrices", metavar="MATRICES.toml", help="the balance-sheet and transactions matrices")
    parser.add_argument(
        "series",
        metavar="SERIES.csv",
        nargs="*",
        help="a row for each period, a column for each variable; several files are joined by date "
        "(default: those that the matrices name under data)",
    )
    parser.add_argument(
        "--data", action="append", default=[], metavar="FILE", help="the same as SERIES.csv; repeatable"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="X",
        help="the largest gap that passes, in the units of the series (default: what rounding can explain)",
    )
    add_date_order(parser)
    parser.add_argument(
        "--by",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column that tells runs apart; repeatable (default: run, [run number], scenario and seed)",
    )
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._check.series import check

    format = CsvFormat.from_arguments(arguments)
    files = [*arguments.series, *arguments.data] or None
    result = check(arguments.matrices, files, tolerance=arguments.tolerance, format=format, by=arguments.by)
    print(result)
    return 0 if result.ok else 1
