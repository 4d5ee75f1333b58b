"""The proof that a chart keeps the identities for any amounts. Each function yields faults, as sentences."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from .._errors import suggest
from .claims import clearing_faults, movement_faults, position_faults
from .currencies import CURRENCY_PREFIXES
from .legs import RESERVED_PREFIX, Leg, legs_of
from .parts import (
    FLOW_TYPES,
    OTHER_CHANGE_TYPES,
    ROLE_TYPES,
    STOCK_TYPES,
    Account,
    Kind,
    Side,
    pairs_of,
    sectors_of,
    sides_of,
)

TYPES = (*STOCK_TYPES, *FLOW_TYPES, *OTHER_CHANGE_TYPES)
PRODUCTION_ROLES = ("output", "intermediate")
USE_ROLES = ("consumption", "government_consumption", "depreciation", "fixed_capital", "inventories")
MATRIX_LINES = ("saving", "net_worth")
LONGEST_NAME = 200
_HINTS = {
    "asset": 'Use "financial" for a claim on someone else, and "real" for a thing.',
    "liability": 'Use "financial": it is a net position, + for an asset and - for a liability.',
    "equity": 'Use "financial" for shares, and "net_worth" for own funds.',
    "investment": 'Investment is what is added to a real account with the role "fixed_capital".',
}


@dataclass
class Proof:
    sectors: tuple[str, ...]
    foreign: tuple[str, ...]
    accounts: Mapping[str, Account]
    kinds: Mapping[str, Kind]
    currencies: tuple[str, ...] = ()

    def faults(self) -> Iterator[str]:
        yield from self._sector_faults()
        yield from self._currency_faults()
        for name, account in self.accounts.items():
            yield from (f'account "{name}": {fault}' for fault in self._account_faults(name, account))
        sound = set(self.kinds)
        for name, kind in self.kinds.items():
            for fault in self._kind_faults(name, kind):
                sound.discard(name)
                yield f'kind "{name}": {fault}'
        for name in self.accounts:
            faults = clearing_faults(name, self.sectors, self.accounts, self.kinds, sound)
            yield from (f'account "{name}": {fault}' for fault in faults)

    def _sector_faults(self) -> Iterator[str]:
        if not self.sectors:
            yield "sectors: the list is empty. List at least one sector."
        for name, count in Counter(self.sectors).items():
            yield from (f'sector "{name}": {fault}' for fault in _name_faults(name))
            if count > 1:
                yield f'sector "{name}": it is listed {count} times. List it once.'
        yield from self._unknown_sectors("foreign", self.foreign)

    def _currency_faults(self) -> Iterator[str]:
        for name, count in Counter(self.currencies).items():
            yield from (f'currency "{name}": {fault}' for fault in _name_faults(name))
            if count > 1:
                yield f'currency "{name}": it is listed {count} times. List it once.'
        for noun, names in (("account", self.accounts), ("kind", self.kinds)):
            for name in names:
                if self.currencies and name.startswith(CURRENCY_PREFIXES):
                    prefix = name.partition(":")[0]
                    yield f'{noun} "{name}": names that start with "{prefix}:" are reserved for currencies. Rename it.'

    def _unknown_sectors(self, place: str, names: Iterable[str]) -> Iterator[str]:
        for name in names:
            if name not in self.sectors:
                yield f'{place} names "{name}", which is not a sector. {suggest(name, self.sectors)}'

    def _account_faults(self, name: str, account: Account) -> Iterator[str]:
        yield from _name_faults(name)
        if account.type not in TYPES:
            yield f'"{account.type}" is not a type. {_HINTS.get(account.type.lower()) or suggest(account.type, TYPES)}'
        if account.role is not None and account.role not in ROLE_TYPES:
            hint = _HINTS.get(account.role.lower()) or suggest(account.role, ROLE_TYPES)
            yield f'"{account.role}" is not a role. {hint}'
        elif account.role is not None and account.type in TYPES and account.type not in ROLE_TYPES[account.role]:
            fitting = " or ".join(ROLE_TYPES[account.role])
            yield f'the role "{account.role}" belongs on an account of type {fitting}, and this one is {account.type}.'
        yield from position_faults(account)
        if isinstance(account.overdraft, tuple):
            yield from self._unknown_sectors("overdraft", account.overdraft)
        if (account.type == "financial" and name in MATRIX_LINES) or (account.type == "real" and name == "net_worth"):
            yield "the matrices have a line of their own with this name. Rename the account."

    def _kind_faults(self, name: str, kind: Kind) -> Iterator[str]:
        yield from _name_faults(name)
        if name in MATRIX_LINES:
            yield "the matrices have a line of their own with this name. Rename the kind."
        if name in self.accounts and self.accounts[name].type == "financial":
            yield "a financial account has the same name, and each gets a line in the matrices. Rename one of them."
        unreadable = False
        for party, side in sides_of(kind).items():
            yield from self._unknown_sectors(f"the {party}'s sector", sectors_of(side, ()))
            if side.sector == ():
                yield f"the {party}'s list of sectors is empty, so nobody could take that side. Leave it out."
            for fault in self._side_faults(side):
                unreadable = True
                yield f"the {party}'s side {fault}"
        if not unreadable:
            legs = list(legs_of(kind, self.accounts))
            yield from self._financial_faults(legs)
            yield from self._gdp_faults(legs)
            yield from movement_faults(kind, self.accounts)

    def _side_faults(self, side: Side) -> Iterator[str]:
        if (side.debit is None) != (side.credit is None) or (side.debit is None) != bool(side.pairs):
            yield "needs both a debit and a credit, or else a list of pairs."
        for pair in pairs_of(side):
            unknown = [name for name in dict.fromkeys((pair.debit, pair.credit)) if name not in self.accounts]
            for name in unknown:
                yield f'names "{name}", which is not an account. {suggest(name, self.accounts)}'
            if unknown:
                continue
            types = {self.accounts[pair.debit].type, self.accounts[pair.credit].type}
            if pair.debit == pair.credit:
                yield f'debits and credits "{pair.debit}", which changes nothing. Name two accounts.'
            elif types & set(OTHER_CHANGE_TYPES) and types <= set(TYPES) - set(STOCK_TYPES):
                yield (
                    f'pairs "{pair.debit}" with "{pair.credit}". '
                    "A revaluation or net_worth account pairs only with a financial or real one."
                )

    def _financial_faults(self, legs: list[Leg]) -> Iterator[str]:
        net: Counter[tuple[str, bool]] = Counter()
        for leg in legs:
            if self.accounts[leg.account].type == "financial":
                net[leg.account, leg.other_change] += leg.sign
        for (account, other_change), change in net.items():
            if change:
                remedy = f"{'credit' if change > 0 else 'debit'} it on the other party's side"
                if abs(change) == 2:
                    remedy = "one side may have its debit and credit the wrong way round"
                yield (
                    f'the financial account "{account}" nets to {change:+} times the amount among the '
                    f"{'other changes' if other_change else 'transactions'}, not to 0. One party's asset is "
                    f"another's liability: {remedy}."
                )

    def _gdp_faults(self, legs: list[Leg]) -> Iterator[str]:
        if any(self.accounts[leg.account].role not in (None, *ROLE_TYPES) for leg in legs):
            return  # the mistyped role is reported already
        moves = [(self.accounts[leg.account].role, leg.sign) for leg in legs if not leg.other_change]
        production = -sum(sign for role, sign in moves if role in PRODUCTION_ROLES)
        uses = sum(sign for role, sign in moves if role in USE_ROLES)
        if production != uses:
            accounts = ", ".join(f'"{name}"' for name in dict.fromkeys(leg.account for leg in legs))
            yield (
                f"it moves output less intermediates by {production} times the amount, and final uses by {uses}. "
                f"What is produced must be consumed, invested or stocked: check the roles of {accounts}."
            )


def _name_faults(name: str) -> Iterator[str]:
    if not name.strip() or name != name.strip():
        yield "a name must not be empty, or start or end with a space."
    if len(name) > LONGEST_NAME or any(c < " " or "\ud800" <= c <= "\udfff" for c in name):
        yield f"a name has at most {LONGEST_NAME} characters, and no control character."
    if name.startswith(RESERVED_PREFIX):
        yield f'names that start with "{RESERVED_PREFIX}" are reserved for retirements. Rename it.'
