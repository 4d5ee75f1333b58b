"""Estimate the coefficients that a model lists under [estimate.NAME], and print a table for each equation.

    sfc-ledger estimate klein.toml
    sfc-ledger estimate klein.mdl --data klein.csv --format csv

The exit status is 0 if all is well, and 2 on bad input or an equation that cannot be estimated.
"""

import argparse
import sys

from .._inputs.csv_format import CsvFormat, add_date_order


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a TOML file, or a file of bimets")
    parser.add_argument(
        "--data",
        action="append",
        metavar="FILE",
        help="a CSV file or workbook of dated series, to use in place of the model's data; may be repeated",
    )
    parser.add_argument(
        "--format",
        choices=("text", "csv", "latex"),
        default="text",
        help="how to print the estimates; csv has a row for each coefficient (default: text)",
    )
    add_date_order(parser)
    CsvFormat.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._estimate.estimating import estimate
    from .._statements.spreadsheet import as_spreadsheet_text

    estimates = estimate(arguments.model, arguments.data, format=CsvFormat.from_arguments(arguments))
    if arguments.format == "text":
        print(estimates)
        return 0
    if arguments.format == "latex":
        print(estimates.to_latex(), end="")
    else:
        table = estimates.coefficients
        names = {column: table[column].map(as_spreadsheet_text) for column in ("equation", "coefficient")}
        print(table.assign(**names).to_csv(index=False, lineterminator="\n"), end="")
    for note in estimates._notes:
        print(f"Note: {note}", file=sys.stderr)
    return 0
