"""The economy at the start: a steady state, computed at a wage of 1 before anything is written."""

import math
from dataclasses import dataclass

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints
from ..firms.classes import Classes, classes_of
from ..firms.population import DrawnPopulation, Population
from ..settings.inputs import Inputs
from ..settings.market import MarketScenario
from .industries import Industries, industries_of

_MOST_HOUSEHOLDS = 2_000_000_000
_LEAST_SURVIVAL = 1e-6


@dataclass(frozen=True)
class Opening:
    scenario: MarketScenario
    population: Population
    industries: Industries
    # For each firm, on every rank:
    industry: Ints
    workers: Ints
    output_per_worker: Floats  # the value of a busy worker's month, in wages: costs and markup, inputs included
    capital: Floats
    finished_goods: Floats
    deposits: Floats
    loans: Floats
    # For each industry:
    normal_output: Floats  # of a month, with orders of the paper's size
    lead: Floats  # the months of output that are in progress
    demand: Floats
    # For the whole economy:
    households: int
    savings: float  # the households' deposits
    purchases: float  # the government's
    tax_rate: float
    spend_wealth: float  # the share of its deposits that a household spends in a month


def monthly_wear(classes: Classes) -> Floats:
    return 1 / (12 * classes.useful_life)


def compute_opening(scenario: MarketScenario, inputs: Inputs) -> Opening:
    classes, industries = classes_of(scenario, inputs), industries_of(scenario, inputs)
    population = DrawnPopulation(classes, classes.split(scenario.firms or 1_000), scenario.seed)
    ids, count = np.arange(len(population)), len(industries.names)
    of = population.class_of(ids)
    industry = np.where(classes.makes_investment_goods[of], count - 1, ids % (count - 1))
    _require_workable(scenario, classes, industries, industry)

    wear, duration = monthly_wear(classes), (classes.min_duration + classes.max_duration) / 2 * scenario.duration_factor
    value_added_share = 1 - industries.inputs.sum(axis=0)
    output_per_worker = ((1 + classes.recipe * wear) * (1 + classes.markup))[of] / value_added_share[industry]
    mean_need = classes.largest_order * (1 + scenario.min_order_share) / (2 * classes.productivity)
    size = ((mean_need + duration / 2) * (1 + scenario.capacity_margin) + 0.5)[of]
    capital_per_worker = (classes.recipe * (1 + scenario.tolerance))[of]
    normal_output = np.bincount(industry, size * output_per_worker).astype(np.float64)
    lead = np.bincount(industry, size * output_per_worker * (duration[of] - 1)) / normal_output

    gdp = (normal_output * value_added_share).sum()
    investment, purchases = (size * capital_per_worker * wear[of]).sum(), scenario.government_share * gdp
    consumption = gdp - investment - purchases
    final_demand = consumption * industries.household_shares + purchases * industries.government_shares
    final_demand[-1] += investment
    demand = np.linalg.solve(np.eye(count) - industries.inputs, final_demand)

    staff = size * (demand / normal_output)[industry]
    workers, capital, deposits = np.rint(staff).astype(np.int64), staff * capital_per_worker, staff * output_per_worker
    finished_goods = deposits * (scenario.stock_cover + duration[of] - 1)
    loans = scenario.target_leverage * (capital + finished_goods) + deposits
    households = math.ceil(workers.sum() / (1 - scenario.normal_unemployment))

    bills = scenario.opening_debt * 12 * gdp
    savings = (1 - scenario.target_capital) * loans.sum() + bills - deposits.sum()
    real_interest = (scenario.neutral_rate - scenario.inflation_target) * bills / 12
    taxes = purchases + scenario.benefit * (households - workers.sum()) + real_interest
    income = consumption + scenario.inflation_target * savings / 12
    from_wealth = consumption - scenario.spend_income * income
    _require_steady(households, consumption / gdp, savings, from_wealth, taxes, income)
    by_firm = industry, workers, output_per_worker, capital, finished_goods, deposits, loans
    whole = households, savings, purchases, taxes / (income + taxes), from_wealth / savings
    return Opening(scenario, population, industries, *by_firm, normal_output, lead, demand, *whole)


def _require_workable(scenario: MarketScenario, classes: Classes, industries: Industries, industry: Ints) -> None:
    for empty in np.flatnonzero(np.bincount(industry, minlength=len(industries.names)) == 0):
        raise sfc.InputError(
            f'none of the {len(industry):,} firms is in the industry "{industries.names[empty]}". Use more firms, with '
            "classes that make investment goods and classes that do not."
        )
    longest = int(classes.max_duration.max()) * scenario.duration_factor
    if (1 - scenario.failure_rate) ** longest < _LEAST_SURVIVAL:
        raise sfc.InputError(
            f"at a failure_rate of {scenario.failure_rate:g}, not one in a million orders of {longest} months would be "
            "finished, and no price could cover that risk."
        )


def _require_steady(
    households: int, consumption: float, savings: float, from_wealth: float, taxes: float, income: float
) -> None:
    faults = {
        "investment and government_share leave nothing of GDP to consume": consumption <= 0,
        f"there would be {households:,} households": not 0 < households <= _MOST_HOUSEHOLDS,
        "households would have no savings. Raise opening_debt, or lower target_capital": savings <= 0,
        "households would need a negative propensity to consume out of wealth. Lower spend_income or "
        "inflation_target": from_wealth <= 0,
        "households would have no income": min(income, income + taxes) <= 0,
    }
    for fault in filter(faults.get, faults):
        raise sfc.InputError(f"these settings have no steady state to open with: {fault}.")
