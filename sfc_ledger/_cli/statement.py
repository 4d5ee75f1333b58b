"""Print a run's statements and matrices, or save them as CSV, Excel or LaTeX.

By default the command prints three matrices for the whole economy: the
balance-sheet, transactions-flow and revaluation matrices. With --agent or
--sector, it prints that agent's or sector's balance sheet and income
statement. Choose other tables with --table.

examples:
  sfc-ledger statement runs/demo --sector firms --period 0-11
  sfc-ledger statement runs/dated --period 2024-01..2024-06
  sfc-ledger statement runs/demo --out matrices.xlsx
  sfc-ledger statement runs/demo --table transactions_flow_matrix --format latex
  sfc-ledger statement runs/demo --table input_output --by industry
  sfc-ledger statement runs/demo --table exposures --account loans --by name
  sfc-ledger statement runs/union --region country=DE --table balance_of_payments
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .period_argument import read_span
from .run_argument import add_folder, add_reading, open_reading

if TYPE_CHECKING:
    import pandas as pd

    from .._books.books import Books

_FORMATS = {".txt": "text", ".csv": "csv", ".xlsx": "xlsx", ".tex": "latex"}
_OF_A_SUBJECT = ["balance_sheet", "income_statement"]
_OF_THE_ECONOMY = [
    "balance_sheet_matrix",
    "transactions_flow_matrix",
    "revaluation_matrix",
    "stock_flow",
    "who_to_whom",
    "balance_of_payments",
    "gdp",
    "national_accounts",
    "yearly_accounts",
]
_BETWEEN_AGENTS = ["exposures", "input_output"]


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser)
    add_reading(parser)
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument(
        "--agent", metavar="A", help="show this agent's statements; A is its name, or its id if no agent has that name"
    )
    subject.add_argument("--sector", metavar="S", help="show the statements of this sector as a whole")
    parser.add_argument(
        "--period",
        metavar="P",
        help="the period or date to show, or a range such as 0-11 or 2024-01..2024-06 (default: the last "
        "period, but all periods for GDP)",
    )
    tables = _OF_THE_ECONOMY + _BETWEEN_AGENTS + _OF_A_SUBJECT
    parser.add_argument(
        "--table",
        metavar="NAME",
        choices=tables,
        action="append",
        help=f"the table to show; may be repeated. The tables are {', '.join(tables)}",
    )
    parser.add_argument(
        "--by",
        metavar="ATTRIBUTE",
        help="for the tables exposures and input_output, the attribute by which to group agents (default: sector)",
    )
    parser.add_argument(
        "--account",
        metavar="NAME",
        action="append",
        help="for the table exposures (who owes whom), the account to show; may be repeated (default: every "
        "account in which something is owed)",
    )
    parser.add_argument(
        "--format",
        choices=list(_FORMATS.values()),
        help="the format to write (default: the one that the ending of --out implies, or else text)",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help=f"save to FILE and do not print; its ending may be {', '.join(_FORMATS)}",
    )
    parser.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")


def run(arguments: Namespace) -> int:
    from .._export import documents
    from .._export.new_file import drafted

    form = _format(arguments.format, arguments.out)
    statements = _statements(open_reading(arguments.folder, arguments), arguments)
    if form == "xlsx":
        content = documents.as_workbook(statements)
    else:
        text = {"text": documents.as_plain_text, "csv": documents.as_csv, "latex": documents.as_latex}[form](statements)
        if arguments.out is None:
            print(text, end="")
            return 0
        content = text.encode("utf-8-sig" if form == "csv" else "utf-8")  # Excel knows UTF-8 only by its mark
    with drafted(arguments.out, arguments.replace) as draft:
        draft.write_bytes(content)
    print(f"Wrote {arguments.out}.", file=sys.stderr)
    return 0


def _format(chosen: str | None, out: Path | None) -> str:
    if out is None:
        if chosen == "xlsx":
            raise InputError("a workbook cannot be printed. Give --out FILE.xlsx.")
        return chosen or "text"
    implied = _FORMATS.get(out.suffix.lower())
    if chosen and implied not in (None, "text", chosen):
        raise InputError(f"--format {chosen} does not fit the name {out}.")
    if form := chosen or implied:
        return form
    raise InputError(f"the name {out} does not tell the format. End it in {', '.join(_FORMATS)}, or give --format.")


def _statements(books: "Books", arguments: Namespace) -> "dict[str, pd.DataFrame]":
    has_subject = arguments.agent is not None or arguments.sector is not None
    names = arguments.table or (_OF_A_SUBJECT if has_subject else _OF_THE_ECONOMY[:3])
    options: dict[str, Any] = {} if arguments.period is None else {"period": read_span(arguments.period, books)}
    if has_subject:
        agent = None if arguments.agent is None else _agent(books, arguments.agent)
        options |= {"agent": agent, "sector": arguments.sector}
    for name in names:
        if has_subject != (name in _OF_A_SUBJECT):
            raise InputError(f"--table {name} {'takes no' if has_subject else 'needs'} --agent or --sector.")
        if name == "yearly_accounts" and options:
            raise InputError("--table yearly_accounts takes no --period.")
    if arguments.by is not None and not set(names).intersection(_BETWEEN_AGENTS):
        raise InputError("--by goes with --table exposures or --table input_output.")
    if arguments.account and "exposures" not in names:
        raise InputError("--account goes with --table exposures.")
    statements: dict[str, pd.DataFrame] = {}
    for name in names:
        own = options | ({"by": arguments.by or "sector"} if name in _BETWEEN_AGENTS else {})
        if name == "exposures":
            statements |= _exposures(books, arguments.account, own)
        else:
            statements[name] = getattr(books, name)(**own, exact=True)
    return statements


def _exposures(books: "Books", named: list[str] | None, options: dict[str, Any]) -> "dict[str, pd.DataFrame]":
    """The keys become the names of a workbook's sheets, which not every account's name would suit."""
    from .._chart.parts import with_named_parties

    accounts = named or with_named_parties(books.chart.accounts)
    if not accounts:
        raise InputError("the run does not record who owes whom: no account of its chart has positions or banks.")
    tables = {
        f"exposures_{account if re.fullmatch('[a-z][a-z_]{,20}', account) else number}": books.exposures(
            account, **options, exact=True
        )
        for number, account in enumerate(accounts, 1)
    }
    return tables if named else {name: table for name, table in tables.items() if len(table) > 1} or tables


def _agent(books: "Books", text: str) -> int | str:
    """Imported agents are often named by numbers, so a name comes before an id."""
    is_name = books._database.rows("select 1 from agents where name = ? limit 1", text)
    return int(text) if not is_name and re.fullmatch(r"-?[0-9]{1,18}", text) else text
