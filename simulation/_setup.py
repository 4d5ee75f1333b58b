"""All that a run needs, read and checked before anything is written."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

import sfc_ledger as sfc

from ._arrays import Ints, Table
from ._classes import CLASS_COLUMNS, PUBLISHED_CLASSES, PUBLISHED_COUNTS, classes_from
from ._input_table import InputTable
from ._orders import OrderSource
from ._policy_loading import load_policy, parameters_of, source_hash
from ._population import FIRM_COLUMNS, DrawnPopulation, ListedPopulation, Population
from ._replay import ORDER_COLUMNS, ReplayedOrders, arrange_orders
from ._scenario import Scenario
from ._situation import Policy

_FIRMS_WITH_A_CLASSES_FILE = 10_000
_LARGEST_TOTAL = 1e12
_MOST_LANES, _MOST_LANES_A_FIRM = 100_000_000, 100


@dataclass(frozen=True)
class Setup:
    scenario: Scenario
    population: Population
    replay: Table | None
    policy: Policy
    settings: dict[str, Any]
    """As stored in the run: the scenario, and under "inputs" what identifies its files and its policy."""

    def order_source(self, ids: Ints) -> OrderSource:
        if self.replay is None:
            return OrderSource(self.scenario, self.population, ids)
        return ReplayedOrders(self.scenario, self.population, ids, self.replay)


def prepare(scenario: Scenario, policy: object = None, csv_format: "sfc.CsvFormat | None" = None) -> Setup:
    """`policy` is the object that `scenario.policy` names, where the caller has it."""
    loaded = load_policy(scenario.policy if policy is None else policy)
    tables = _read_tables(scenario, csv_format)
    population = _population(scenario, tables)
    _check_population(scenario, population)
    replay = arrange_orders(tables["orders_file"], scenario, len(population)) if scenario.orders_file else None
    inputs = {
        "files": {key: table.fingerprint() for key, table in tables.items()},
        "csv_format": asdict(csv_format or sfc.CsvFormat()),
        "policy": parameters_of(loaded),
        "policy_source": source_hash(scenario.policy, loaded),
    }
    setup = Setup(scenario, population, replay, loaded, scenario.model_dump() | {"inputs": inputs})
    _check_orders(setup)
    return setup


def _read_tables(scenario: Scenario, csv_format: "sfc.CsvFormat | None") -> dict[str, InputTable]:
    tables = {}
    if scenario.classes_file:
        tables["classes_file"] = InputTable(scenario.classes_file, CLASS_COLUMNS, csv_format, by_position=True)
    if scenario.firms_file:
        tables["firms_file"] = InputTable(scenario.firms_file, FIRM_COLUMNS, csv_format)
    if scenario.orders_file:
        tables["orders_file"] = InputTable(scenario.orders_file, ORDER_COLUMNS, csv_format, optional=["share_granted"])
    return tables


def _population(scenario: Scenario, tables: Mapping[str, InputTable]) -> Population:
    classes = classes_from(tables["classes_file"], scenario) if scenario.classes_file else PUBLISHED_CLASSES
    classes = classes.under(scenario)
    if scenario.firms_file:
        return ListedPopulation(classes, tables["firms_file"], scenario.firms)
    if scenario.firms or scenario.classes_file:
        return DrawnPopulation(classes, classes.split(scenario.firms or _FIRMS_WITH_A_CLASSES_FILE), scenario.seed)
    return DrawnPopulation(classes, PUBLISHED_COUNTS, scenario.seed)


def _check_population(scenario: Scenario, population: Population) -> None:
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
        if scenario.tilt >= population.max_tilt:
            raise sfc.InputError(
                f"tilt {scenario.tilt} would make the orders for consumption goods negative: investment firms have "
                f"{population.capacity_ratio:.4g} times the capacity of the others, so it must be below "
                f"{population.max_tilt:.4g}."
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
