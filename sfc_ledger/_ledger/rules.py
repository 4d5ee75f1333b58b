"""A chart compiled for posting: names become indices, and each side becomes its net effects.

With currencies, each account and each kind has an index for each of them, so the posting loop need not know of any. The
index in the base comes first, and that in another currency is greater by the currency's number.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._chart.currencies import CONVERT, EXCHANGE, currency_number
from .._chart.legs import RESERVED_PREFIX, Leg, legs_of, with_reserved
from .._chart.parts import (
    FLOW_TYPES,
    STOCK_TYPES,
    Kind,
    Side,
    central_sector,
    debit_sign,
    overdrawers_of,
    sectors_of,
    sides_of,
)
from .._chart.proof import PRODUCTION_ROLES, USE_ROLES
from .._errors import UnknownNameError, suggest

T = TypeVar("T")


class Effect(NamedTuple):
    account: int
    times: int  # how many times the amount a balance or a position rises


class FinalUse(NamedTuple):
    """How many times the amount counts in GDP, by where one party lives."""

    at_home: int
    abroad: int


@dataclass(frozen=True, slots=True)
class SideRule:
    party: str
    effects: tuple[Effect, ...]
    sectors: tuple[int, ...]
    admits: tuple[bool, ...]  # by an agent's status: see AgentRegistry
    admits_array: NDArray[np.bool_]
    open_to_heirs: bool  # whether the kind could service or close a position

    def times(self, account: int) -> int:
        """How many times the amount this side raises the account."""
        return dict(self.effects).get(account, 0)


@dataclass(frozen=True, slots=True)
class KindRule:
    name: str
    code: int
    agent: SideRule
    counterparty: SideRule | None
    other_change: bool  # true when no leg is a transaction
    final_uses: tuple[FinalUse, ...]  # for each party
    positions: tuple[Effect, ...]  # on the positions that it moves, each by +1 or −1 times the amount
    accrues: bool  # whether a position moves against income or a holding gain alone, so that no money changes hands
    currency: str | None = None


@dataclass(frozen=True, slots=True)
class ClearingRule:
    kind: KindRule
    centre: int  # the central bank's sector
    bank_sectors: tuple[int, ...]  # whose agents are banks without being named as such


class Rules:
    def __init__(self, chart: Chart) -> None:
        self._declared, kinds = with_reserved(chart.accounts, chart.kinds, chart.currencies)
        self.currencies = chart.currencies
        self.currency_count = count = max(len(chart.currencies), 1)
        self.decimals = chart.decimals
        self.sectors = chart.sectors
        self._is_foreign = [sector in chart.foreign for sector in chart.sectors]
        stocks = [name for name, account in self._declared.items() if account.type in STOCK_TYPES]
        self.stock_count = len(stocks) * count  # stocks come first, so that one slice holds them
        names = list(dict.fromkeys([*stocks, *self._declared]))
        self.account_names = [name for name in names for _ in range(count)]
        self.accounts = [label for name in names for label in self._labels(name)]  # as messages name them
        self.account_index = {name: place * count for place, name in enumerate(names)}  # in the base
        self.net_worth_signs = dict.fromkeys(range(0, self.stock_count, count), 1)  # in the base, as the next is
        self.net_income_signs = {
            self.account_index[name]: -debit_sign(account)
            for name, account in self._declared.items()
            if account.type in FLOW_TYPES
        }
        self._sector_index = {name: index for index, name in enumerate(self.sectors)}
        overdrawers = (set(overdrawers_of(self._declared[name], self.sectors)) for name in self.account_names)
        self.may_overdraw = [tuple(sector in allowed for sector in self.sectors) for allowed in overdrawers]
        self.position_signs = {  # a position's amount times this is its part of the agent's balance
            index: -1 if account.positions == "debtor" else 1
            for name, account in chart.accounts.items()
            if account.positions
            for index in self.in_all_currencies(self.account_index[name])
        }
        in_base = {name: self._compile(name, place * count, kind) for place, (name, kind) in enumerate(kinds.items())}
        self.by_code = [rule for one in in_base.values() for rule in self._in_each_currency(one)]
        self._codes = {name: rule.code for name, rule in in_base.items()}
        self.kinds = {name: self.by_code[self._codes[name]] for name in chart.kinds}  # in the base
        self.bequests = self.by_code[len(chart.kinds) * count :][: self.stock_count]  # by stock account
        self.clearings = {
            self.account(name) + currency: self._clearing(
                self.kind(account.cleared_by, currency), chart, central_sector(account)
            )
            for name, account in chart.accounts.items()
            if account.cleared_by is not None
            for currency in range(count)
        }

    def _labels(self, name: str) -> list[str]:
        return [f"{name} ({currency})" for currency in self.currencies] or [name]

    def _in_each_currency(self, rule: KindRule) -> list[KindRule]:
        def shifted(effects: tuple[Effect, ...], currency: int) -> tuple[Effect, ...]:
            return tuple(Effect(account + currency, times) for account, times in effects)

        def side_in(side: SideRule, currency: int) -> SideRule:
            return replace(side, effects=shifted(side.effects, currency))

        return [
            replace(
                rule,
                code=rule.code + currency,
                agent=side_in(rule.agent, currency),
                counterparty=rule.counterparty and side_in(rule.counterparty, currency),
                positions=shifted(rule.positions, currency),
                currency=name,
            )
            for currency, name in enumerate(self.currencies)
        ] or [rule]

    def _clearing(self, rule: KindRule, chart: Chart, centre: str) -> ClearingRule:
        banks = {centre, *sectors_of(chart.kinds[rule.name].agent, ())}
        return ClearingRule(rule, self.sector(centre), tuple(sorted(map(self.sector, banks))))

    def _compile(self, name: str, code: int, kind: Kind) -> KindRule:
        legs = list(legs_of(kind, self._declared))
        accounts = [self._declared[leg.account] for leg in legs]
        moves_positions = any(account.positions for account in accounts)
        could_be_interest = bool(kind.counterparty) and not any(account.role for account in accounts)
        open_to_heirs = moves_positions or (could_be_interest and bool(self.position_signs))

        legs_by_party = {party: [leg for leg in legs if leg.party == party] for party in sides_of(kind)}
        sides = {
            party: self._side(party, side, legs_by_party[party], open_to_heirs)
            for party, side in sides_of(kind).items()
        }
        positions = tuple(
            Effect(account, times * self.position_signs[account])
            for account, times in sides["agent"].effects
            if account in self.position_signs
        )
        return KindRule(
            name,
            code,
            sides["agent"],
            sides.get("counterparty"),
            other_change=all(leg.other_change for leg in legs),
            final_uses=tuple(map(self._final_use, legs_by_party.values())),
            positions=positions,
            accrues=all(account.positions or account.type in (*FLOW_TYPES, "revaluation") for account in accounts),
        )

    def _side(self, party: str, side: Side, legs: list[Leg], open_to_heirs: bool) -> SideRule:
        net: Counter[int] = Counter()
        for leg in legs:
            net[self.account_index[leg.account]] += leg.sign * debit_sign(self._declared[leg.account])
        effects = tuple(Effect(account, times) for account, times in net.items() if times)
        sectors = {self._sector_index[sector] for sector in sectors_of(side, self.sectors)}
        admits = tuple(status in sectors for status in range(2 * len(self.sectors)))
        return SideRule(party, effects, tuple(sorted(sectors)), admits, np.array(admits), open_to_heirs)

    def _final_use(self, legs: list[Leg]) -> FinalUse:
        counted = [(self._declared[leg.account].role, leg.sign) for leg in legs if not leg.other_change]
        return FinalUse(
            at_home=sum(sign for role, sign in counted if role in USE_ROLES),
            abroad=sum(sign for role, sign in counted if role in USE_ROLES + PRODUCTION_ROLES),
        )

    def kind(self, name: object, currency: int = 0) -> KindRule:
        return self.by_code[_look_up(self.kinds, name, "kind").code + currency]

    def account(self, name: object, currency: int = 0) -> int:
        return _look_up(self.account_index, name, "account") + currency

    def currency(self, name: object) -> int:
        return currency_number(self.currencies, name)

    def currency_of(self, index: int) -> int:
        """Of an account, or of a kind's code."""
        return index % self.currency_count

    def currency_name(self, index: int) -> str | None:
        return self.currencies[self.currency_of(index)] if self.currencies else None

    def in_all_currencies(self, index: int) -> range:
        """Of an account, or of a kind's code: the indices of its name."""
        in_base = index - self.currency_of(index)
        return range(in_base, in_base + self.currency_count)

    def exchange(self, account: int) -> KindRule | None:
        """The reserved kind that moves this account's half of an exchange, if it is an account of money."""
        code = self._codes.get(EXCHANGE + self.account_names[account])
        return None if code is None else self.by_code[code + self.currency_of(account)]

    def conversion(self, account: int) -> KindRule:
        """The reserved kind that moves a real asset into this account, from another currency."""
        return self.by_code[self._codes[CONVERT + self.account_names[account]] + self.currency_of(account)]

    def sector(self, name: object) -> int:
        return _look_up(self._sector_index, name, "sector")

    def gdp_weight(self, code: int, *sectors: int) -> int:
        """As `final_uses` in the view chart_gdp_items, for a kind between these sectors."""
        parties = zip(self.by_code[code].final_uses, sectors, strict=False)
        return sum(use.abroad if self._is_foreign[sector] else use.at_home for use, sector in parties)

    def is_real(self, account: int) -> bool:
        return self._declared[self.account_names[account]].type == "real"

    def raised_by_debit(self, account: int) -> bool:
        return debit_sign(self._declared[self.account_names[account]]) > 0


def shortcut_key(name: str, currency: str | None) -> str:
    """What the book's shortcuts call a kind or an account in one currency. No name in a chart has a NUL."""
    return name if currency is None else f"{name}\0{currency}"


def _look_up(table: Mapping[str, T], name: object, noun: str) -> T:
    if not isinstance(name, str):
        raise UnknownNameError(f"the {noun} must be one name, as text; found {name!r:.60}.")
    if name not in table:
        offered = (known for known in table if not known.startswith(RESERVED_PREFIX))
        raise UnknownNameError(f'the chart has no {noun} "{name}". {suggest(name, offered)}')
    return table[name]
