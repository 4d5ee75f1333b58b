"""What work costs and what capital goods cost, and the firms' capital valued at those prices."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints
from ..firms.capital import Capital
from ..firms.classes import Classes
from ..firms.population import Population
from ..settings.planned import PlannedScenario


def worker_cost(scenario: PlannedScenario, classes: Classes) -> Floats:
    """c: the cost of one worker with their capital for a month, in each class."""
    n = scenario.periods_per_year
    return scenario.wage + classes.recipe * scenario.cost_of_capital / n + classes.recipe / (classes.useful_life * n)


def opening_price(scenario: PlannedScenario, population: Population) -> float:
    """p₀: the mean price of an order's unit, over the firms that make investment goods."""
    classes = population.classes
    duration = (classes.min_duration + classes.max_duration) / 2
    prices = worker_cost(scenario, classes) / classes.productivity * (1 + classes.markup) * duration
    return float(np.average(prices, weights=population.counts * classes.makes_investment_goods))


class PricedCapital(Capital):
    """Capital whose price rises at the rate `capital_inflation`."""

    def __init__(self, ledger: sfc.Ledger, scenario: PlannedScenario, population: Population, ids: Ints) -> None:
        useful_life = population.classes.useful_life[population.class_of(ids)]
        super().__init__(ledger, ids, useful_life * scenario.periods_per_year)
        self._scenario, self._opening_price = scenario, opening_price(scenario, population)

    def price(self, month: int) -> float:
        """p: what a unit of new capital goods costs."""
        years = month / self._scenario.periods_per_year
        return float(self._opening_price * (1 + self._scenario.capital_inflation) ** years)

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
