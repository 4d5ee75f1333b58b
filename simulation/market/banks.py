"""The banks, and their dealings with the central bank and the government. The ledger clears their customers' payments.

Every rank works out the amounts for all banks, and posts those of its own.
"""

from typing import Any, NamedTuple

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Ints, Table
from ..settings.market import MarketScenario
from .agents import Agents
from .firms import Firms
from .money import down, share, totals_by
from .policy import Terms


class Sheet(NamedTuple):
    """Balances in minor units, with liabilities negative."""

    deposits: Any
    loans: Any
    reserves: Any
    bills: Any
    advances: Any

    @property
    def equity(self) -> Any:
        return sum(self)


class Banks:
    def __init__(self, ledger: sfc.Ledger, scenario: MarketScenario, agents: Agents, firms: Firms) -> None:
        self._ledger, self._scenario, self._agents, self._firms = ledger, scenario, agents, firms
        self._own, self._count = ledger.owns(agents.banks), len(agents.banks)
        self.figures: Table = {}  # of the month, for each bank
        self.public_debt = 0.0

    def _post(self, kind: str, counterparty: int, units: Ints) -> None:
        self._ledger.post(kind, self._agents.banks[self._own], counterparty, units=units[self._own])

    def _post_for(self, kind: str, agent: int, counterparty: int, units: Any) -> None:
        self._ledger.post(kind, self._ledger.local([agent]), counterparty, units=units)

    def _sheets(self) -> tuple[Sheet, Sheet, Sheet]:
        """Collective. Those of all the banks, of the government and of the central bank."""
        own = self._ledger.local([*self._agents.banks, self._agents.government, self._agents.central_bank])
        told = self._ledger.gather(own, {account: self._ledger.units(own, account) for account in Sheet._fields})
        table = np.array([told[account] for account in Sheet._fields])
        return Sheet(*table[:, :-2]), Sheet(*table[:, -2]), Sheet(*table[:, -1])

    def _capital_lacking(self, banks: Sheet) -> Ints:
        return down(self._scenario.target_capital * banks.loans - banks.equity)

    def open_books(self) -> None:
        """Reserves give each bank its target capital, and the central bank holds bills against them."""
        self._ledger.settle()
        reserves, agents = self._capital_lacking(self._sheets()[0]), self._agents
        self._post("opening_reserves", agents.central_bank, reserves)
        self._post_for("opening_bills", agents.central_bank, agents.government, max(0, reserves.sum()))
        self._ledger.settle()

    def read_opening_balances(self) -> None:
        self._opening, _, self._central_bank = self._sheets()

    def lend(self, terms: Terms) -> None:
        """Step 4. A bank lends what firms must pay. Of the rest it grants the share that its capital allows."""
        firms, banks, budget = self._firms, self._opening, self._firms.budget(terms)
        repaid, needed, applied = totals_by(self._ledger, firms.bank, self._count, *budget)
        granted = share(banks.equity / self._scenario.min_capital - (banks.loans - repaid + needed), applied)
        firms.borrow(budget, down(budget.applied * granted[firms.bank]))
        self.figures = {"share_granted": granted}

    def pay_interest_and_dividends(self, terms: Terms) -> None:
        """The central bank hands its net interest to the government."""
        banks, agents = self._opening, self._agents
        held = (banks.bills, banks.reserves, -banks.advances, self._central_bank.bills)
        on_bills, on_reserves, on_advances, on_own_bills = (down(one * (terms.rate / 12)) for one in held)
        self._post("bill_interest", agents.government, on_bills)
        self._post("reserve_interest", agents.central_bank, on_reserves)
        self._post("advance_interest", agents.central_bank, on_advances)
        self._post_for("bill_interest", agents.central_bank, agents.government, on_own_bills)
        profit = on_own_bills + on_advances.sum() - on_reserves.sum()
        self._post_for("central_bank_profit", agents.central_bank, agents.government, profit)
        self._post(
            "dividend", agents.fund, down((-self._capital_lacking(banks)).clip(0) / self._scenario.payout_months)
        )

    def absorb_failures(self, terms: Terms) -> None:
        """Step 9. Banks write down the debts of bankrupt firms, and the government rescues any that this ruins."""
        firms, lost = self._firms, self._firms.go_bankrupt(terms)
        bankruptcies, write_offs = totals_by(self._ledger, firms.bank, self._count, firms.has_failed, lost)
        banks = self._sheets()[0]
        rescue = self._capital_lacking(banks) * (banks.equity < 0)
        if rescue.any():
            self._post("rescue", self._agents.government, rescue)
            self._ledger.settle()
        self.figures |= {"bankruptcies": bankruptcies, "write_offs": write_offs / UNIT, "rescue": rescue / UNIT}

    def balance_with_the_state(self) -> None:
        """Step 10. The government funds its deficit in bills. Banks put spare reserves in those, or take advances."""
        (banks, government, _), agents = self._sheets(), self._agents
        issued = max(-government.deposits, government.bills)  # it can redeem no more than there are
        debt = issued - government.bills
        self._post_for("bill_issue", agents.government, agents.central_bank, issued)
        spare = banks.reserves + banks.bills + banks.advances - down(self._scenario.reserve_ratio * -banks.deposits)
        advances, bills = spare.clip(max=0), spare.clip(0)
        if bills.sum() > debt:
            bills = self._ledger.split_units(debt, bills)
        self._post("advance", agents.central_bank, banks.advances - advances)
        self._post("bill_sale", agents.central_bank, bills - banks.bills)

        reserves = banks.reserves + (banks.advances - advances) - (bills - banks.bills)
        closing = Sheet(-banks.deposits, banks.loans, reserves, bills, -advances)._asdict() | {"equity": banks.equity}
        self.figures |= {name: units / UNIT for name, units in closing.items()}
        self.public_debt = debt / UNIT
