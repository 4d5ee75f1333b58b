"""The wage, the rate of interest and the government's budget, which every rank works out alike."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import UNIT, Table
from .opening import Opening


class Terms(NamedTuple):
    """Of one month. Rates are yearly."""

    wage: float
    rate: float
    loan_rate: float

    @property
    def pay(self) -> int:
        """A worker's, in minor units."""
        return math.floor(self.wage * UNIT)


class Policy:
    def __init__(self, opening: Opening) -> None:
        self._scenario, self._purchases = opening.scenario, opening.purchases
        self._wages = [(1 + self._scenario.inflation_target) ** (month / 12) for month in range(-12, 0)]
        self.unemployment = self._scenario.normal_unemployment

    def set_wage_and_rate(self, month: int) -> Terms:
        """Phillips's curve, and Taylor's rule on a year's growth of wages."""
        s = self._scenario
        growth = s.inflation_target + s.wage_response * (s.normal_unemployment - self.unemployment)
        wage = self._wages[-1] * (1 + growth / 12)
        inflation, self._wages = wage / self._wages[0] - 1, [*self._wages[1:], wage]
        shift = s.rate_shift if month >= s.shock_month else 0
        rate = max(0.0, s.neutral_rate + shift + s.taylor * (inflation - s.inflation_target))
        return Terms(wage, rate, rate + s.spread)

    def purchases(self, month: int, terms: Terms) -> float:
        """What the government wishes to buy, in minor units. It buys more when jobs are scarce."""
        s = self._scenario
        factor = s.spending_factor if month >= s.shock_month else 1
        response = max(0, 1 + s.fiscal_response * (self.unemployment - s.normal_unemployment))
        return self._purchases * terms.wage * factor * response * UNIT

    def state(self) -> Table:
        return {"wage": np.array(self._wages), "unemployment": np.full(len(self._wages), self.unemployment)}

    def restore(self, saved: Table) -> None:
        self._wages, self.unemployment = saved["wage"].tolist(), float(saved["unemployment"][0])
