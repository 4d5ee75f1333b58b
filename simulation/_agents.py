"""Who is in the books: the firms, then one agent for each other sector."""

from typing import NamedTuple, Self

import numpy as np

import sfc_ledger as sfc

from ._population import Population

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
    firm_class = population.class_of(np.arange(len(population)))
    goods = GOODS[population.classes.makes_investment_goods.astype(int)][firm_class]
    ledger.add_agents("firms", len(population), attributes={"class": firm_class + 1, "goods": goods})
    for sector in Others._fields:
        ledger.add_agents(sector, 1, names=[sector])
