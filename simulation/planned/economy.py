"""The paper's economy, one month at a time. Each rank runs its own firms."""

import numpy as np

import sfc_ledger as sfc

from .accounts import Accounts
from .agents import add_agents
from .firms import Firms
from .planner import Planner
from .setup import Setup
from .stored_sql import store_sql


class PlannedEconomy:
    def __init__(self, ledger: sfc.Ledger, setup: Setup) -> None:
        """At the start of the ledger's open period: the first month, or the one at which a run resumes."""
        population = setup.population
        if ledger.period == 0:
            store_sql(ledger, setup.scenario)
        if not len(ledger.agents("planner")):
            add_agents(ledger, population)
        ids = np.arange(ledger.rank, len(population), ledger.size)
        source = setup.order_source(ids)
        self._ledger = ledger
        self._planner = Planner(ledger, setup, ids, source)
        self._firms = Firms(ledger, setup.scenario, population, ids, source)
        self._accounts = Accounts(ledger, setup)
        if ledger.period == 0:
            self._firms.open_books()
        else:
            self._planner.restore(ledger.period)
            self._firms.restore(ledger.period)

    def run_month(self, month: int) -> None:
        """The paper's eight steps."""
        planner, firms, accounts = self._planner, self._firms, self._accounts
        planner.decide(month)
        orders = planner.send_orders(month)
        accepted = firms.accept_or_refuse(month, orders)
        firms.produce(month, orders, accepted)
        deliveries = planner.hand_out_investment_goods(month, firms)
        firms.conclude(month, deliveries)
        planner.buy(month, firms)
        accounts.draw_up(month, firms, planner)

    def close_month(self, month: int) -> None:
        """Close the period, with all that a resumed run needs."""
        self._ledger.close_period(self._planner.state(month + 1) | self._firms.state(month + 1))
