"""Who is in the books: the firms, then one agent for each other sector."""

from typing import NamedTuple, Self

import numpy as np

import sfc_ledger as sfc

from ..firms.population import Population

GOODS = np.array(["consumption", "investment"], object)


class Others(NamedTuple):
    """The ids of the agents that are not firms."""

    households: int
    capital_owners: int
    planner: int
    rest_of_world: int

    @classmethod
    def after(cls, population: Population) -> Self:
        return cls._make(range(len(population), len(population) + len(cls._fields)))


def add_agents(ledger: sfc.Ledger, population: Population) -> None:
    """Neighbouring firms of one class are added together, so that their attributes are one value and not millions."""
    firm_class = population.class_of(np.arange(len(population)))
    goods = GOODS[population.classes.makes_investment_goods.astype(int)]
    for stretch in np.split(firm_class, np.flatnonzero(np.diff(firm_class)) + 1):
        ledger.add_agents("firms", len(stretch), attributes={"class": stretch[0] + 1, "goods": goods[stretch[0]]})
    for sector in Others._fields:
        ledger.add_agent(sector, name=sector)
