"""The options that both subcommands take."""

import argparse
from typing import Any

import sfc_ledger as sfc


def add_setting_arguments(parser: argparse.ArgumentParser, seed_help: str) -> None:
    parser.add_argument(
        "--firms",
        type=int,
        metavar="N",
        help="the number of firms (default: the paper's 9,988, or 1,000 in the market economy)",
    )
    parser.add_argument("--months", type=int, metavar="N", help="the number of months in a run (default: 264)")
    parser.add_argument("--seed", type=int, metavar="N", help=seed_help)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=assignment,
        metavar="KEY=VALUE",
        help="change a setting, as in failure_rate=0.08; may be repeated",
    )
    sfc.CsvFormat.add_arguments(parser)


def changes_from(arguments: argparse.Namespace) -> dict[str, Any]:
    from ..settings.choosing import parse_value

    changes: dict[str, Any] = {}
    flags = [(key, getattr(arguments, key)) for key in ("firms", "months", "seed")]
    for key, value in [*flags, *((key, parse_value(key, text)) for key, text in arguments.set)]:
        if key in changes and changes[key] != value:
            raise sfc.InputError(f"{key} is given twice, as {changes[key]} and as {value}.")
        if value is not None:
            changes[key] = value
    return changes


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise argparse.ArgumentTypeError(f'"{text}" must have the form KEY=VALUE, such as tilt=0.4')
    return key.strip(), value


def count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f'"{text}" must be a whole number, 1 or more')
    return int(text)
