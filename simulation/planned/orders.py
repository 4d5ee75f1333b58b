"""The planner's orders, tilted towards one kind of goods, and the rest of a month's chance."""

from enum import IntEnum

import numpy as np

from ..arrays import Floats, Ints
from ..firms.orders import OrderSource
from ..firms.population import Population
from ..settings.planned import PlannedScenario

_FIRMS_AT_A_TIME = 1 << 18


class _Purpose(IntEnum):
    SHARE_SOLD = 7
    SHARE_GRANTED = 8


def capacity_ratio(population: Population) -> float:
    """X: Σ L·lp over investment firms, divided by the same sum over consumption firms."""
    classes = population.classes
    labour = np.zeros(len(classes), np.int64)
    for first in range(0, len(population), _FIRMS_AT_A_TIME):
        ids = np.arange(first, min(first + _FIRMS_AT_A_TIME, len(population)))
        np.add.at(labour, population.class_of(ids), population.endowment(ids).labour)
    capacity, investment = labour * classes.productivity, classes.makes_investment_goods
    consumption = capacity[~investment].sum()
    return float(capacity[investment].sum() / consumption) if consumption else 0.0


class TiltedOrders(OrderSource):
    def __init__(self, scenario: PlannedScenario, population: Population, ids: Ints, ratio: float) -> None:
        """`ratio` is the population's `capacity_ratio`."""
        super().__init__(scenario, population, ids)
        self.tilts = np.zeros(scenario.months)
        self._classes, self._min_share_sold = population.classes, scenario.min_share_sold
        self._response_to_tilt = np.where(self._classes.makes_investment_goods, 1, -ratio)[population.class_of(ids)]

    def share_sold(self, month: int) -> Floats:
        least = self._min_share_sold
        return least + (1 - least) * self._draw(_Purpose.SHARE_SOLD, month)

    def share_granted(self, month: int) -> Floats:
        return self._draw(_Purpose.SHARE_GRANTED, month)

    def largest_need(self) -> Ints:
        """For each firm, a number of workers that no order passes, under any tilt."""
        quantity = self._largest * (1 + np.abs(self._response_to_tilt))
        output = quantity / (self._shortest * self._scenario.duration_factor)
        need: Ints = np.ceil(output / self._productivity).astype(np.int64)
        return need

    def durations_by_class(self) -> list[Ints]:
        """The durations that an order can have, in the whole economy."""
        ranges = zip(self._classes.min_duration, self._classes.max_duration, strict=True)
        return [np.arange(shortest, longest + 1) * self._scenario.duration_factor for shortest, longest in ranges]

    def _scale(self, month: int | Ints, firms: Ints | slice) -> Floats:
        return np.asarray(1 + self.tilts[month] * self._response_to_tilt[firms])
