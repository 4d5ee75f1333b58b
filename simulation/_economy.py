"""The economy, one month at a time. Each rank runs its own firms."""

import numpy as np

import sfc_ledger as sfc

from ._accounts import Accounts
from ._agents import add_agents
from ._firms import Firms
from ._planner import Planner
from ._setup import Setup
from ._tally import Tally


class Economy:
    def __init__(self, ledger: sfc.Ledger, setup: Setup) -> None:
        """At the start of the ledger's open period: the first month, or the one at which a run resumes."""
        population = setup.population
        if not len(ledger.agents("planner")):
            add_agents(ledger, population)
        ids = np.arange(ledger.rank, len(population), ledger.size)
        source = setup.order_source(ids)
        self._ledger = ledger
        self._planner = Planner(ledger, setup, ids, source)
        self._firms = Firms(ledger, setup.scenario, population, ids, source)
        self._accounts = Accounts(ledger, setup)
        self._tally = Tally(self._firms.class_index, source.durations_by_class())
        if ledger.period == 0:
            self._firms.open_books()
        else:
            self._planner.restore(ledger.period)
            self._firms.restore(ledger.period)

    def run_month(self, month: int) -> None:
        """The paper's eight steps."""
        planner, firms, tally = self._planner, self._firms, self._tally
        planner.decide(month)
        orders = planner.send_orders(month)
        accepted = firms.accept_or_refuse(month, orders, tally)
        firms.produce(month, orders, accepted, tally)
        deliveries = planner.hand_out_investment_goods(month, firms, tally)
        firms.conclude(month, deliveries, tally)
        planner.buy(month, firms, tally)
        self._accounts.draw_up(month, firms, planner, tally)

    def close_month(self, month: int) -> None:
        """Close the period, with all that a resumed run needs."""
        self._ledger.close_period(self._planner.state(month + 1) | self._firms.state(month + 1))
