"""The orders that firms get, and their failures, as drawn from the seed.

Each firm gets one order a month, so a firm and a month name an order, and its terms can be looked up again.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints
from ..settings.scenario import Scenario
from .classes import LONGEST_ORDER
from .draws import Purpose, whole_number
from .population import Population

EVERY_FIRM = slice(None)


class Orders(NamedTuple):
    output: Floats  # q: the quantity made in each month of production
    duration: Ints  # D
    need: Ints  # workers

    def of(self, firms: Ints) -> "Orders":
        return Orders._make(column[firms] for column in self)


class OrderSource(ABC):
    """The orders of the firms `ids`. Arguments named `firms` are positions in `ids`."""

    def __init__(self, scenario: Scenario, population: Population, ids: Ints) -> None:
        classes, of = population.classes, population.class_of(ids)
        self._scenario = scenario
        self._draws = sfc.Draws(scenario.seed)
        self._streams = self._draws.streams(ids)
        self._productivity = classes.productivity[of]
        self._largest = classes.largest_order[of]
        self._shortest, self._longest = classes.min_duration[of], classes.max_duration[of]

    def orders(self, month: int | Ints, firms: Ints | slice = EVERY_FIRM) -> Orders:
        quantity, duration = self._terms(month, firms)
        output = quantity / duration
        return Orders(output, duration, np.ceil(output / self._productivity[firms]).astype(np.int64))

    def fails_at(self, month: int | Ints, firms: Ints) -> Ints:
        """The month of production, from 1, in which each order fails if it runs that long; 0 for never."""
        rate = self._scenario.failure_rate
        if rate in (0, 1):
            return np.full(len(firms), int(rate))
        survived = np.log(1 - self._draw(Purpose.FAILURE, month, firms))
        per_month = math.log1p(-rate)
        return (np.maximum(survived, per_month * 2 * LONGEST_ORDER) / per_month).astype(np.int64) + 1

    @abstractmethod
    def _scale(self, month: int | Ints, firms: Ints | slice) -> Floats:
        """The economy's demand: what multiplies each firm's largest order in that month."""

    def _draw(self, purpose: int | str, month: int | Ints, firms: Ints | slice = EVERY_FIRM) -> Floats:
        uniform: Floats = self._draws.uniform(purpose, self._streams[firms], month)
        return uniform

    def _terms(self, month: int | Ints, firms: Ints | slice) -> tuple[Floats, Ints]:
        least, draw = self._scenario.min_order_share, self._draw
        largest = self._largest[firms] * self._scale(month, firms)
        quantity = largest * (least + (1 - least) * draw(Purpose.QUANTITY, month, firms))
        duration = whole_number(draw(Purpose.DURATION, month, firms), self._shortest[firms], self._longest[firms])
        return quantity, duration * self._scenario.duration_factor
