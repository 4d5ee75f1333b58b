"""The roles of a model's lines, which decide where they stand in the national accounts."""

from .._chart.parts import ROLE_TYPES
from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._model.accounts import Accounts
from .cells import Cell, Evaluate, cells_of

STOCK_ROLES = ("fixed_capital", "inventories")


def require_roles(accounts: Accounts, source: str) -> None:
    real = [stock for stock in accounts.stocks if accounts.written.is_real(stock)]
    for name, role in accounts.written.roles.items():
        place = f"{source}: [roles], {quoted(name)}"
        if not isinstance(role, str) or role not in ROLE_TYPES or role == "output":
            hint = suggest(role, [one for one in ROLE_TYPES if one != "output"])
            if role == "investment":
                hint = 'Give the real asset the role "fixed_capital".'
            raise InputError(f"{place}: {quoted(role)} is no role of a line. {hint}")
        known, noun = (real, "real asset") if role in STOCK_ROLES else (list(accounts.transactions), "transaction")
        if name not in known:
            hint = suggest(name, known)
            if role in STOCK_ROLES and name in accounts.stocks:
                hint = 'If it is nobody\'s liability, give its line of [balance_sheet] a total, such as Sum = "K".'
            raise InputError(f"{place}: {quoted(role)} is the role of a {noun}, and this is none. {hint}")
    for line in accounts.written.payers:
        _require_payers(accounts, line, f"{source}: [payers], {quoted(line)}")


def _require_payers(accounts: Accounts, line: str, place: str) -> None:
    if line in accounts.changes:
        stock = accounts.changes[line]
        raise InputError(f"{place}: the line changes the stock {quoted(stock)}, so whoever acquires that stock pays.")
    payers = set(accounts.written.payers[line])
    columns = [column for column, _ in accounts.cells_as_written(line)]
    parties = [column if column in payers else accounts.written.sector(column) for column in columns]
    has_payee = not payers.issuperset(parties) or len(set(parties)) < len(parties)  # one with two cells may be both
    if not payers or not has_payee:
        raise InputError(f"{place}: name the sectors that pay, but not all that have a cell. Someone must be paid.")


def directed_lines(accounts: Accounts, evaluate: Evaluate) -> dict[str, list[Cell]]:
    """The payments that have a role, or whose payers are stated."""
    written = accounts.written
    return {
        line: cells_of(accounts.cells_as_written(line), written, evaluate)
        for line in accounts.transactions
        if (role_of_line(accounts, line) or line in written.payers) and not stock_movers(accounts, line)
    }


def role_of_line(accounts: Accounts, line: str) -> str | None:
    role: str | None = accounts.written.roles.get(line)
    return None if role in STOCK_ROLES else role


def stock_movers(accounts: Accounts, line: str) -> list[str]:
    """The columns whose cells pay for a stock."""
    if not accounts.balance_sheet.get(accounts.changes.get(line, "")):
        return []
    return [column for column in accounts.transactions[line] if accounts.moves_stock(line, column)]
