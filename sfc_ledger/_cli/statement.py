"""Print the balance sheet and income statement of an agent or a sector. With neither, print the whole economy's
balance-sheet, transactions-flow and revaluation matrices."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from .runs import add_folder, open_run

if TYPE_CHECKING:
    import pandas as pd

    from .._books.books import Books


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--agent", metavar="A", help="an agent's name, or else its id")
    subject.add_argument("--sector", metavar="S")
    parser.add_argument(
        "--period", metavar="P", type=_periods, default=-1, help="one period, or FIRST-LAST (default: the last one)"
    )


def _periods(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(-?\d+)(?:(?:-|:|\.\.)(-?\d+))?", text.strip())
    if not match:
        raise ArgumentTypeError(f"give a period such as 24, or a range such as 24-35; found {text!r}")
    return int(match[1]), int(match[2] or match[1])


def run(arguments: Namespace) -> int:
    from .._books.statement import to_text

    print("\n\n".join(map(to_text, _statements(open_run(arguments.folder), arguments))))
    return 0


def _statements(books: "Books", arguments: Namespace) -> "list[pd.DataFrame]":
    period, sector = arguments.period, arguments.sector
    if arguments.agent is None and sector is None:
        matrices = (books.balance_sheet_matrix, books.transactions_flow_matrix, books.revaluation_matrix)
        return [matrix(period, exact=True) for matrix in matrices]
    agent = None if arguments.agent is None else _agent(books, arguments.agent)
    statements = (books.balance_sheet, books.income_statement)
    return [statement(period, agent=agent, sector=sector, exact=True) for statement in statements]


def _agent(books: "Books", text: str) -> int | str:
    """Imported agents are often named by numbers, so a name comes before an id."""
    is_name = books.arrow("select 1 from agents where name = ? limit 1", [text]).num_rows
    return int(text) if not is_name and re.fullmatch(r"-?[0-9]{1,18}", text) else text
