"""All that the paper's economy needs, read and checked before anything is written."""

import math
from dataclasses import dataclass

import numpy as np

import sfc_ledger as sfc

from ..arrays import Ints, Table
from ..firms.classes import PUBLISHED_COUNTS, classes_of
from ..firms.population import FIRM_COLUMNS, DrawnPopulation, ListedPopulation, Population
from ..settings.inputs import Inputs
from ..settings.planned import PlannedScenario
from .orders import TiltedOrders, capacity_ratio
from .policies import POLICIES
from .replay import ORDER_COLUMNS, ReplayedOrders, arrange_orders
from .situation import Policy

_FIRMS_WITH_A_CLASSES_FILE = 10_000
_LARGEST_TOTAL = 1e12
_MOST_LANES, _MOST_LANES_A_FIRM = 100_000_000, 100


@dataclass(frozen=True)
class Setup:
    scenario: PlannedScenario
    population: Population
    capacity_ratio: float
    replay: Table | None
    policy: Policy

    @property
    def max_tilt(self) -> float:
        """A tilt must stay below this, or orders for consumption goods would not be positive."""
        return 1 / max(self.capacity_ratio, 1)

    def order_source(self, ids: Ints) -> TiltedOrders:
        if self.replay is None:
            return TiltedOrders(self.scenario, self.population, ids, self.capacity_ratio)
        return ReplayedOrders(self.scenario, self.population, ids, self.replay)


def set_up(scenario: PlannedScenario, inputs: Inputs) -> Setup:
    policy = inputs.policy(POLICIES)
    population = _population(scenario, inputs)
    _check_population(scenario, population)
    replay = None
    if scenario.orders_file:
        orders = inputs.table("orders_file", ORDER_COLUMNS, optional=["share_granted"])
        replay = arrange_orders(orders, scenario, len(population))
    setup = Setup(scenario, population, capacity_ratio(population), replay, policy)
    _check_orders(setup)
    return setup


def _population(scenario: PlannedScenario, inputs: Inputs) -> Population:
    classes = classes_of(scenario, inputs)
    if scenario.firms_file:
        return ListedPopulation(classes, inputs.table("firms_file", FIRM_COLUMNS), scenario.firms)
    if scenario.firms or scenario.classes_file:
        return DrawnPopulation(classes, classes.split(scenario.firms or _FIRMS_WITH_A_CLASSES_FILE), scenario.seed)
    return DrawnPopulation(classes, PUBLISHED_COUNTS, scenario.seed)


def _check_population(scenario: PlannedScenario, population: Population) -> None:
    classes = population.classes
    if not population.counts[classes.makes_investment_goods].any():
        raise sfc.InputError(
            f"{scenario.firms_file or scenario.classes_file}: no firm makes investment goods, so capital has no price. "
            "At least one firm must be of a class that does (1 in the last column of the table of classes)."
        )
    if not scenario.firms_file and population.counts @ classes.max_capital >= _LARGEST_TOTAL:
        raise sfc.InputError("the firms' capital could reach 10^12, more than the books hold. Use a larger unit.")
    if abs(math.log10(1 + scenario.capital_inflation)) * scenario.months / scenario.periods_per_year > 6:
        raise sfc.InputError(
            f"capital_inflation {scenario.capital_inflation} would move the price of capital goods more than a "
            f"millionfold in {scenario.months:,} months, too far for the books. It is a yearly rate: 0.02 is 2%."
        )


def _check_orders(setup: Setup) -> None:
    scenario, population = setup.scenario, setup.population
    if setup.replay is None:
        if scenario.tilt >= setup.max_tilt:
            raise sfc.InputError(
                f"tilt {scenario.tilt} would make the orders for consumption goods negative: investment firms have "
                f"{setup.capacity_ratio:.4g} times the capacity of the others, so it must be below "
                f"{setup.max_tilt:.4g}."
            )
        classes = population.classes
        workers = population.counts @ (classes.largest_order / classes.min_duration / classes.productivity)
    else:
        output = (setup.replay["quantity"] / setup.replay["duration"]).max(axis=0)
        workers = (output / population.classes.productivity[population.class_of(np.arange(len(output)))]).sum()
    if workers > (most := max(_MOST_LANES, _MOST_LANES_A_FIRM * len(population))):
        raise sfc.InputError(
            f"the firms' largest orders would need {workers:,.0f} workers in all, and the model's queues allow for "
            f"{most:,}. Count labour in larger units."
        )
