"""The firms' capital, in value and in quantity (the paper's Appendix B). The value is the ledger's balance."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Mask


class Capital:
    def __init__(self, ledger: sfc.Ledger, ids: Ints, life_in_months: Floats) -> None:
        self.quantity = np.zeros(len(ids), np.int64)  # Kq: the sum of `quantity` over the rows that change capital
        self.life_in_months = life_in_months
        self._ledger, self._ids = ledger, ids

    def at_cost(self) -> Floats:
        """K."""
        return np.asarray(self._ledger.balance(self._ids, "capital"))

    def add(self, kind: str, supplier: int | None, value: Ints, price: float) -> Ints:
        """Post new capital bought at `price`, and return its quantity."""
        quantity = np.rint(value / price)
        self._ledger.post(kind, self._ids, supplier, units=value, quantity=quantity / UNIT)
        added = quantity.astype(np.int64)
        self.quantity += added
        return added

    def wear(self, at_cost: Floats, spared: Mask | None = None) -> None:
        """Charge every firm for a month's wear. The `spared` bear the cost, yet their capital does not fall."""
        value = self._ledger.to_units(at_cost / self.life_in_months)
        quantity = np.rint(self.quantity / self.life_in_months)
        self._ledger.post("wear", self._ids, None, units=value, quantity=quantity / -UNIT)
        if spared is not None and spared.any():
            firms = self._ids[spared]
            self._ledger.post("wear_reversal", firms, None, units=value[spared], quantity=quantity[spared] / UNIT)
            quantity[spared] = 0
        self.quantity -= quantity.astype(np.int64)
