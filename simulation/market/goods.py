"""The markets for goods, one for each industry. Every rank knows their totals."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Table
from .agents import Agents
from .firms import Firms
from .households import Households
from .money import down, share, totals_by
from .opening import Opening
from .policy import Terms


class Markets:
    def __init__(
        self, ledger: sfc.Ledger, opening: Opening, agents: Agents, firms: Firms, households: Households
    ) -> None:
        self._ledger, self._opening, self._agents = ledger, opening, agents
        self._firms, self._households, self._count = firms, households, len(agents.markets)
        self._expected = opening.demand  # a month, in wages
        self.figures: Table = {}  # of the month, for each industry

    def _by_industry(self, *columns: Ints) -> Ints:
        return totals_by(self._ledger, self._firms.industry, self._count, *columns)

    def _over_ranks(self, own: Ints) -> Ints:
        return np.asarray(self._ledger.sum(own, by=np.arange(len(own)), groups=len(own)))

    def order_scales(self, terms: Terms) -> Floats:
        """Orders meet expected demand, and slowly bring the stocks to their target."""
        opening, (stocks,) = self._opening, self._by_industry(self._firms.stocks())
        target = (opening.scenario.stock_cover + opening.lead) * self._expected
        restocking = (target - stocks / UNIT / terms.wage) / opening.scenario.stock_months
        self.figures = {"order_scale": np.maximum(0.1, (self._expected + restocking) / opening.normal_output)}
        return self.figures["order_scale"]

    def trade(self, terms: Terms, purchases: float) -> None:
        """Step 7. Finished goods serve inputs first, and then final demand, each in proportion."""
        firms, households, industries = self._firms, self._households, self._opening.industries
        goods, orders, output = self._by_industry(firms.held("finished_goods"), firms.order_value, firms.order_output)
        wishes = self._over_ranks(
            np.append(firms.inputs.sum(axis=1), [households.wishes.sum(), firms.investment.sum()])
        )
        inputs, consumption, investment = wishes[:-2], wishes[-2], wishes[-1]
        final = consumption * industries.household_shares + purchases * industries.government_shares
        final[-1] += investment
        inputs_served, final_served = share(goods, inputs), share(goods - inputs, final)

        paid = firms.buy(inputs_served, final_served[-1]) + households.buy(final_served)
        if self._ledger.owns(government := self._agents.government):
            bought = down(purchases * industries.government_shares * final_served)
            self._ledger.post("purchases", government, self._agents.markets, units=bought)
            paid += bought
        paid = self._over_ranks(paid)
        firms.sell(share(paid, goods))

        demand = (inputs + final) / UNIT
        self._expected = (
            self._expected + (demand / terms.wage - self._expected) / self._opening.scenario.expectation_months
        )
        amounts = {"sales": paid, "finished_goods": goods - paid, "order_value": orders, "order_output": output}
        self.figures |= {"demand": demand, "inputs_served": inputs_served, "final_served": final_served}
        self.figures |= {name: units / UNIT for name, units in amounts.items()}

    def state(self) -> Table:
        return {"expected": self._expected}

    def restore(self, saved: Table) -> None:
        self._expected = saved["expected"]
