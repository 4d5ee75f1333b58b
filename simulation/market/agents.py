"""Who is in the books. Firm f is agent f, the institutions follow, and the households come last."""

from typing import NamedTuple, Self

import numpy as np

import sfc_ledger as sfc

from ..arrays import Ints
from .opening import Opening


class Agents(NamedTuple):
    banks: Ints
    government: int
    central_bank: int
    markets: Ints  # one for each industry
    fund: int  # which passes dividends on to the households
    first_household: int

    @classmethod
    def of(cls, opening: Opening) -> Self:
        banks = len(opening.population) + np.arange(opening.scenario.banks)
        government = int(banks[-1]) + 1
        markets = government + 2 + np.arange(len(opening.industries.names))
        return cls(banks, government, government + 1, markets, int(markets[-1]) + 1, int(markets[-1]) + 2)


def add_agents(ledger: sfc.Ledger, opening: Opening) -> None:
    population, names, agents = opening.population, opening.industries.names, Agents.of(opening)
    firm_class = population.class_of(np.arange(len(population))) + 1
    industry = np.array(names, object)[opening.industry]
    ledger.add_agents("firms", len(population), attributes={"class": firm_class, "industry": industry})
    ledger.add_agents("banks", len(agents.banks), names=[f"bank {number}" for number in range(len(agents.banks))])
    ledger.add_agent("government")
    ledger.add_agent("central_bank")
    ledger.add_agents("markets", len(names), attributes={"industry": names})
    ledger.add_agent("fund")
    ledger.add_agents("households", opening.households)
    ledger.set_bank("deposits", agents.government, agents.central_bank)
    ledger.set_bank("deposits", [*agents.markets, agents.fund], agents.banks[0])
