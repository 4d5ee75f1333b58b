"""The firms' capital, in value and in quantity (the paper's Appendix B). The value is the ledger's balance."""

import numpy as np

import sfc_ledger as sfc

from ._arrays import UNIT, Floats, Ints, Mask
from ._scenario import Scenario


class Capital:
    def __init__(
        self, ledger: sfc.Ledger, ids: Ints, scenario: Scenario, opening_price: float, useful_life: Floats
    ) -> None:
        self.quantity = np.zeros(len(ids), np.int64)  # Kq: the sum of `quantity` over the rows that change capital
        self.life_in_months = useful_life * scenario.periods_per_year
        self._ledger, self._ids, self._scenario, self._opening_price = ledger, ids, scenario, opening_price

    def price(self, month: int) -> float:
        """p: what a unit of new capital goods costs."""
        years = month / self._scenario.periods_per_year
        return float(self._opening_price * (1 + self._scenario.capital_inflation) ** years)

    def at_cost(self) -> Floats:
        """K."""
        return np.asarray(self._ledger.balance(self._ids, "capital"))

    def at_price_of(self, month: int) -> Floats:
        """The quantity, valued at one month's price. Under a constant price that is K itself."""
        if self._scenario.capital_inflation == 0:
            return self.at_cost()
        return self.quantity / UNIT * self.price(month)

    def usable(self) -> Floats:
        """What orders can hold: the quantity at the opening price. Its rounding never costs a firm a worker."""
        if self._scenario.capital_inflation == 0:
            return self.at_cost()
        return (self.quantity + 0.5) / UNIT * self._opening_price

    def add(self, kind: str, supplier: int | None, value: Ints, month: int) -> Ints:
        """Post new capital at the month's price, and return its quantity."""
        quantity = np.rint(value / self.price(month))
        self._ledger.post(kind, self._ids, supplier, units=value, quantity=quantity / UNIT)
        added = quantity.astype(np.int64)
        self.quantity += added
        return added

    def wear(self, at_cost: Floats, spared: Mask) -> None:
        """Charge every firm for a month's wear. The `spared` bear the cost, yet their capital does not fall."""
        value = self._ledger.to_units(at_cost / self.life_in_months)
        quantity = np.rint(self.quantity / self.life_in_months)
        self._ledger.post("wear", self._ids, None, units=value, quantity=quantity / -UNIT)
        if spared.any():
            firms = self._ids[spared]
            self._ledger.post("wear_reversal", firms, None, units=value[spared], quantity=quantity[spared] / UNIT)
            quantity[spared] = 0
        self.quantity -= quantity.astype(np.int64)
