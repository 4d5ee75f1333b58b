"""A chart spelled out: its accounts and kinds with those that the library reserves, and each kind's legs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .currencies import CURRENCY_ACCOUNTS, currency_kinds
from .parts import OTHER_CHANGE_TYPES, STOCK_TYPES, Account, Kind, Side, pairs_of, sides_of

RESERVED_PREFIX = "retire:"
ESTATE = RESERVED_PREFIX + "estate"


class Leg(NamedTuple):
    party: str
    account: str
    sign: int  # +1 a debit, −1 a credit
    other_change: bool


def legs_of(kind: Kind, accounts: Mapping[str, Account]) -> Iterator[Leg]:
    for party, side in sides_of(kind).items():
        for pair in pairs_of(side):
            other_change = any(accounts[name].type in OTHER_CHANGE_TYPES for name in (pair.debit, pair.credit))
            yield Leg(party, pair.debit, 1, other_change)
            yield Leg(party, pair.credit, -1, other_change)


def bequest_kind(account: str) -> str:
    """The reserved kind that passes a retiring agent's balance in `account` to the heir."""
    return RESERVED_PREFIX + account


def _bequest(name: str, account: Account) -> Kind:
    """Only its holder moves a real position, so there the retiring agent and the heir each post a row."""
    internal = account.type == "real" and account.positions
    heir = None if internal else Side(debit=name, credit=ESTATE)
    return Kind(agent=Side(debit=ESTATE, credit=name), counterparty=heir)


def with_reserved(
    accounts: Mapping[str, Account], kinds: Mapping[str, Kind], currencies: Sequence[str] = ()
) -> tuple[dict[str, Account], dict[str, Kind]]:
    bequests = {
        bequest_kind(name): _bequest(name, account) for name, account in accounts.items() if account.type in STOCK_TYPES
    }
    all_accounts, all_kinds = {**accounts, ESTATE: Account(type="net_worth")}, {**kinds, **bequests}
    if currencies:
        return all_accounts | CURRENCY_ACCOUNTS, all_kinds | currency_kinds(accounts, kinds)
    return all_accounts, all_kinds
