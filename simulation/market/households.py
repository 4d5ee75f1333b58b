"""This rank's households: their jobs, their incomes and their shopping."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Table
from .agents import Agents
from .money import down
from .opening import Opening
from .policy import Terms

NO_EMPLOYER = -1


class Households:
    def __init__(self, ledger: sfc.Ledger, opening: Opening, agents: Agents) -> None:
        self._ledger, self._opening, self._scenario, self._agents = ledger, opening, opening.scenario, agents
        self.ids = ledger.local(agents.first_household + np.arange(opening.households))
        number = self.ids - agents.first_household
        self._banks = agents.banks[down(len(agents.banks) * (number / opening.households) ** 2)]
        weights = 1 + down(100 * sfc.Draws(self._scenario.seed).uniform("wealth", self.ids) ** 4)
        self._ownership = weights / ledger.sum(weights)  # of all firms and banks

        ends = opening.workers.cumsum()  # they fill the firms in turn
        employer = np.searchsorted(ends, number, side="right")
        self.employer = np.where(employer < len(ends), employer, NO_EMPLOYER).astype(np.int32)
        self.seat = (number - np.append(0, ends)[employer]).astype(np.int32)  # the highest is the first to be laid off
        self.wishes = np.zeros(0, np.int64)  # what each would spend this month

    def open_books(self) -> None:
        self._ledger.set_bank("deposits", self.ids, self._banks)
        self._post("opening_deposits", self._banks, down(self._opening.savings * UNIT * self._ownership))

    def _post(self, kind: str, counterparty: int | Ints, units: Ints) -> Ints:
        self._ledger.post(kind, self.ids, counterparty, units=units)
        return units

    def earn(self, terms: Terms) -> None:
        """Wages or benefits, and interest."""
        ledger, working = self._ledger, self.employer != NO_EMPLOYER
        benefit = int(self._scenario.benefit * terms.wage * UNIT)
        self._savings = np.asarray(ledger.units(self.ids, "deposits"))
        ledger.post("wages", self.ids[working], self.employer[working], units=terms.pay)
        ledger.post("benefit", self.ids[~working], self._agents.government, units=benefit)
        self._income = self._post("deposit_interest", self._banks, down(self._savings * (terms.rate / 12)))
        self._income += np.where(working, terms.pay, benefit)

    def take_dividends_and_pay_tax(self, terms: Terms) -> None:
        """Then each decides what to spend: less of its income when the rate is high, and a little of its savings."""
        s, opening, agents = self._scenario, self._opening, self._agents
        dividends = self._ledger.total_units("deposits", "fund")
        income = self._income + self._post("payout", agents.fund, down(dividends * self._ownership))
        income -= self._post("tax", agents.government, down(opening.tax_rate * income))
        propensity = s.spend_income - s.rate_effect * (terms.rate - s.neutral_rate)
        self.wishes = np.clip(
            down(propensity * income + opening.spend_wealth * self._savings), 0, self._savings + income
        )

    def buy(self, served: Floats) -> Ints:
        """Returns what this rank's households paid to each market."""
        parts, wishes = self._opening.industries.household_shares * served, self.wishes.astype(float)
        markets = zip(self._agents.markets, parts, strict=True)
        return np.array([self._post("consumption", market, down(wishes * part)).sum() for market, part in markets])

    def state(self) -> Table:
        return {"agent": self.ids, "employer": self.employer, "seat": self.seat}

    def restore(self, saved: Table) -> None:
        self.employer, self.seat = saved["employer"].astype(np.int32), saved["seat"].astype(np.int32)
