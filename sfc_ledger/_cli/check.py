"""Test a model's series against its matrices: every line and every sector must sum to zero in every period.

MATRICES.toml gives each cell as arithmetic on the columns of SERIES.csv, which has one row for each period:

    [balance_sheet]
    Cash = { Households = "Hh", Government = "-Hs" }
    "Net worth" = { Households = "-Hh", Government = "Hs" }
    [transactions]
    Interest = { Households = "R[-1] * Bh[-1]", Government = "-R[-1] * Bs[-1]" }
    "Change in cash" = { Households = "-d(Hh)", Government = "d(Hs)" }

A file of several runs is checked run by run.
The exit status is 0 if every sum is zero, 1 if a sum is not zero or lacks a value, and 2 on bad input.
"""

import argparse

from .._inputs.csv_format import CsvFormat, add_date_order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("matrices", metavar="MATRICES.toml", help="the balance-sheet and transactions matrices")
    parser.add_argument(
        "series",
        metavar="SERIES.csv",
        nargs="*",
        help="a table with a row for each period and a column for each variable. Several files are joined by date  "
        "(default: the files that MATRICES.toml lists under data)",
    )
    parser.add_argument(
        "--data", action="append", default=[], metavar="FILE", help="another way to give SERIES.csv; may be repeated"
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
        help="if the file holds several runs, the column that says which run a row is from; may be repeated "
        "(default: run, [run number], scenario and seed)",
    )
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._check.series import check

    format = CsvFormat.from_arguments(arguments)
    files = [*arguments.series, *arguments.data] or None
    result = check(arguments.matrices, files, tolerance=arguments.tolerance, format=format, by=arguments.by)
    print(result)
    return 0 if result.ok else 1
