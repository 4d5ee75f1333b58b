"""The open period's exchange rates, and amounts converted at them."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from ..._chart.currencies import RATE_DECIMALS, RATE_SCALE
from ..._errors import AmountError, InputError
from ..amounts import LIMIT, Integers, peak, range_rule, to_decimal
from ..rules import Rules
from .undo import UndoLog

BASE = 0


class Rates:
    """A rate is the worth of one unit in the base, times `RATE_SCALE`. Every rank holds the same ones."""

    def __init__(self, rules: Rules, undo_log: UndoLog) -> None:
        self._rules = rules
        self._undo_log = undo_log
        self.by_currency: Mapping[int, int] = {BASE: RATE_SCALE}  # replaced as a whole, so it can be kept
        self.used: frozenset[int] = frozenset()  # the currencies that this rank has converted in the open period
        self._opening: Mapping[int, int] = self.by_currency

    @property
    def have_changed(self) -> bool:
        return self.by_currency != self._opening

    def update(self, rates: Mapping[int, int]) -> None:
        self.by_currency = dict(sorted({**self.by_currency, **rates}.items()))

    def require(self, currency: int) -> int:
        if currency not in self.by_currency:
            name, base = self._rules.currencies[currency], self._rules.currencies[BASE]
            raise InputError(
                f'"{name}" has no rate yet. Give the worth of one {name} in {base} first, with '
                f'ledger.set_rates({{"{name}": ...}}).'
            )
        return self.by_currency[currency]

    def cross_rate(self, source: int, target: int) -> Fraction:
        """The exact worth of one unit of `source` in `target`."""
        return Fraction(1) if source == target else Fraction(self.require(source), self.require(target))

    def convert(self, units: Integers, source: int, target: int) -> Integers:
        """Rounded once, half to even. Whoever posts the result calls `mark_used`."""
        converted = _scaled(units, self.cross_rate(source, target))
        if peak(converted) >= LIMIT:
            name = self._rules.currencies[target]
            raise AmountError(f"an amount is too large in {name}: {range_rule(self._rules.decimals)}")
        return converted.astype(np.int64, copy=False)

    def mark_used(self, *currencies: int) -> None:
        self._undo_log.record(partial(setattr, self, "used", self.used))
        self.used = self.used.union(currencies)

    def open_period(self) -> None:
        self._opening, self.used = self.by_currency, frozenset()

    def undo_period(self) -> None:
        self.by_currency, self.used = self._opening, frozenset()


def show_rate(rate: int) -> str:
    return f"{to_decimal(rate, RATE_DECIMALS).normalize():f}"


def _scaled(units: Integers, factor: Fraction) -> Integers:
    """Floats give the result to within 1, and integers then settle it. Large amounts take Python's integers."""
    numerator, denominator = factor.numerator, factor.denominator
    if peak(units) * max(factor, Fraction(1)) >= 2**50:
        return np.array([round(one * factor) for one in units.ravel().tolist()], object).reshape(units.shape)
    amounts = units.ravel()
    estimates = np.rint(amounts * float(factor)).astype(np.int64)
    remainders = amounts * numerator - estimates * denominator  # both products may wrap, but their difference is small
    steps, remainders = np.divmod(remainders, denominator)
    floors = estimates + steps
    rounds_up = (2 * remainders > denominator) | ((2 * remainders == denominator) & (floors % 2 == 1))
    return np.asarray(floors + rounds_up).reshape(units.shape)
