"""Orders and the rest of a month's chance, as drawn from the seed.

Each firm gets one order a month, so a firm and a month name an order. Its terms are looked up again when it starts,
and the queues need not hold them.
"""

import math
from typing import NamedTuple

import numpy as np

from ._arrays import Floats, Ints
from ._classes import LONGEST_ORDER
from ._draws import EVERY_FIRM, Draws, Purpose, whole_number
from ._population import Population
from ._scenario import Scenario


class Orders(NamedTuple):
    output: Floats  # q: the quantity made in each month of production
    duration: Ints  # D
    need: Ints  # workers

    def of(self, firms: Ints) -> "Orders":
        return Orders._make(column[firms] for column in self)


class OrderSource:
    """The orders of the firms `ids`. Arguments named `firms` are positions in `ids`."""

    def __init__(self, scenario: Scenario, population: Population, ids: Ints) -> None:
        classes, of = population.classes, population.class_of(ids)
        self.tilts = np.zeros(scenario.months)
        self._classes = classes
        self._scenario = scenario
        self._draws = Draws(scenario.seed, ids)
        self._productivity = classes.productivity[of]
        self._largest = classes.largest_order[of]
        self._shortest, self._longest = classes.min_duration[of], classes.max_duration[of]
        self._response_to_tilt = np.where(classes.makes_investment_goods, 1, -population.capacity_ratio)[of]

    def orders(self, month: int | Ints, firms: Ints | slice = EVERY_FIRM) -> Orders:
        quantity, duration = self._terms(month, firms)
        output = quantity / duration
        return Orders(output, duration, np.ceil(output / self._productivity[firms]).astype(np.int64))

    def fails_at(self, month: int | Ints, firms: Ints) -> Ints:
        """The month of production, from 1, in which each order fails if it runs that long; 0 for never."""
        rate = self._scenario.failure_rate
        if rate in (0, 1):
            return np.full(len(firms), int(rate))
        survived = np.log(1 - self._draws.uniform(Purpose.FAILURE, month, firms))
        per_month = math.log1p(-rate)
        return (np.maximum(survived, per_month * 2 * LONGEST_ORDER) / per_month).astype(np.int64) + 1

    def share_sold(self, month: int) -> Floats:
        least = self._scenario.min_share_sold
        return least + (1 - least) * self._draws.uniform(Purpose.SHARE_SOLD, month)

    def share_granted(self, month: int) -> Floats:
        return self._draws.uniform(Purpose.SHARE_GRANTED, month)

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

    def _terms(self, month: int | Ints, firms: Ints | slice) -> tuple[Floats, Ints]:
        least, draw = self._scenario.min_order_share, self._draws.uniform
        largest = self._largest[firms] * (1 + self.tilts[month] * self._response_to_tilt[firms])
        quantity = largest * (least + (1 - least) * draw(Purpose.QUANTITY, month, firms))
        duration = whole_number(draw(Purpose.DURATION, month, firms), self._shortest[firms], self._longest[firms])
        return quantity, duration * self._scenario.duration_factor
