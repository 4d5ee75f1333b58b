"""What currencies add to a chart: the kinds and accounts of exchanges, conversions and exchange-rate gains."""

from collections.abc import Mapping, Sequence

from .._errors import InputError, UnknownNameError, suggest
from .parts import STOCK_TYPES, Account, Kind, Side, central_sector, sectors_of

EXCHANGE = "exchange:"
CONVERT = "convert:"
EXCHANGE_RATE = "exchange_rate:"  # of gains that the views derive, and that nothing posts
CURRENCY_PREFIXES = (EXCHANGE, CONVERT, EXCHANGE_RATE)

MARGIN = EXCHANGE + "margin"
DIFFERENCE = CONVERT + "difference"
CURRENCY_ACCOUNTS = {
    MARGIN: Account(type="income"),
    DIFFERENCE: Account(type="revaluation"),
    EXCHANGE_RATE + "gains": Account(type="revaluation"),
}

RATE_DECIMALS = 12
RATE_SCALE: int = 10**RATE_DECIMALS  # a rate is kept as a whole number, this many times its value
RATE_LIMIT = 1_000_000 * RATE_SCALE


def currency_kinds(accounts: Mapping[str, Account], kinds: Mapping[str, Kind]) -> dict[str, Kind]:
    """An exchange for each account of money, a conversion for each real one, and the kinds that clear, widened."""
    added = {}
    for name, account in accounts.items():
        if account.type == "real":
            added[CONVERT + name] = Kind(agent=Side(debit=name, credit=DIFFERENCE))
        elif account.type == "financial" and not account.positions:
            added[EXCHANGE + name] = Kind(
                agent=Side(debit=name, credit=MARGIN), counterparty=Side(debit=MARGIN, credit=name)
            )
        if account.cleared_by is not None:
            clearing = added.get(account.cleared_by, kinds[account.cleared_by])
            added[account.cleared_by] = _open_to(clearing, central_sector(account))
    return added


def _open_to(clearing: Kind, centre: str) -> Kind:
    """A central bank that holds foreign money clears it at the other central bank, as any bank does."""
    if clearing.agent.sector is None:
        return clearing
    sectors = tuple(dict.fromkeys([*sectors_of(clearing.agent, ()), centre]))
    return clearing.model_copy(update={"agent": clearing.agent.model_copy(update={"sector": sectors})})


def exchange_rate_kinds(accounts: Mapping[str, Account]) -> list[str]:
    return [EXCHANGE_RATE + name for name, account in accounts.items() if account.type in STOCK_TYPES]


def currency_number(currencies: Sequence[str], name: object) -> int:
    """A currency's place in the chart's list. An unknown one is refused."""
    if not currencies:
        raise InputError('the chart has no currencies. List them in it, as in currencies = ["GBP", "CHF"].')
    if not isinstance(name, str):
        raise UnknownNameError(f"the currency must be one name, as text; found {name!r:.60}.")
    if name not in currencies:
        raise UnknownNameError(f'the chart has no currency "{name}". {suggest(name, currencies)}')
    return currencies.index(name)
