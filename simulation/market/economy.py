"""The market economy, one month at a time. Each rank runs its own firms, households and banks."""

from dataclasses import replace

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT
from .agents import Agents, add_agents
from .banks import Banks
from .firms import Firms
from .goods import Markets
from .households import Households
from .jobs import Jobs
from .opening import Opening
from .policy import Policy, Terms
from .stored_sql import store_baseline_sql, store_sql


class MarketEconomy:
    def __init__(self, ledger: sfc.Ledger, opening: Opening) -> None:
        """At the start of the ledger's open period: the first month, or the one at which a run resumes."""
        if ledger.period == 0:
            store_sql(ledger)
            add_agents(ledger, opening)
        self._ledger, self._opening, agents = ledger, opening, Agents.of(opening)
        self._policy = Policy(opening)
        self._firms, self._households = Firms(ledger, opening, agents), Households(ledger, opening, agents)
        self._jobs = Jobs(ledger, opening, self._firms, self._households)
        self._markets = Markets(ledger, opening, agents, self._firms, self._households)
        self._banks = Banks(ledger, opening.scenario, agents, self._firms)
        self._savers: dict[str, Policy | Households | Markets] = {
            "policy": self._policy,
            "households": self._households,
            "markets": self._markets,
        }
        if ledger.period == 0:
            for sector in (self._firms, self._households, self._banks):
                sector.open_books()
        else:
            self._firms.restore(ledger.period)
            for name, saver in self._savers.items():
                saver.restore(ledger.state(name))

    def run_month(self, month: int) -> None:
        firms, banks, markets = self._firms, self._banks, self._markets
        terms = self._set_wage_and_interest(month)
        self._match_jobs(month)
        firms.take_orders(month, terms, markets.order_scales(terms))
        banks.lend(terms)
        firms.produce(month)
        self._pay_incomes(terms)
        markets.trade(terms, self._policy.purchases(month, terms))
        firms.adapt(month, terms)
        banks.absorb_failures(terms)
        banks.balance_with_the_state()

    def _set_wage_and_interest(self, month: int) -> Terms:
        """Step 1. Interest is due on the balances that the month opens with."""
        self._banks.read_opening_balances()
        self._terms = self._policy.set_wage_and_rate(month)
        return self._terms

    def _match_jobs(self, month: int) -> None:
        self._jobless = self._jobs.match(month)
        self._policy.unemployment = self._jobless / self._opening.households

    def _pay_incomes(self, terms: Terms) -> None:
        """Step 6. Dividends go through the fund, which can pass them on once they have been settled."""
        self._households.earn(terms)
        self._firms.pay_banks_and_owners()
        self._banks.pay_interest_and_dividends(terms)
        self._ledger.settle()
        self._households.take_dividends_and_pay_tax(terms)

    def close_month(self, month: int) -> None:
        """Record the month, and close the period with all that a resumed run needs."""
        ledger, banks, self.figures = self._ledger, self._banks.figures, self._figures()
        ledger.record("market_months", self.figures)
        ledger.record("bank_months", {"bank": np.arange(len(banks["loans"])), **banks})
        ledger.record("industry_months", {"industry": self._opening.industries.names, **self._markets.figures})
        state = {name: saver.state() for name, saver in self._savers.items()}
        ledger.close_period(state | self._firms.state(month + 1))

    def _figures(self) -> dict[str, float]:
        banks, industries, households = self._banks.figures, self._markets.figures, self._opening.households
        return {
            "households": households,
            "employed": households - self._jobless,
            "wage": self._terms.pay / UNIT,
            "policy_rate": self._terms.rate,
            "gdp": self._ledger.gdp(),
            "public_debt": self._banks.public_debt,
            "rescues": int(np.count_nonzero(banks["rescue"])),
            "rationed_banks": int(np.count_nonzero(banks["share_granted"] < 1)),
            **{name: banks[name].sum() for name in ("loans", "bankruptcies", "write_offs")},
            **{name: industries[name].sum() for name in ("order_value", "order_output")},
        }


class ShockedEconomy(MarketEconomy):
    """In the month of its shock it first lives out the run without it, on a branch of the ledger that keeps nothing."""

    def run_month(self, month: int) -> None:
        scenario = self._opening.scenario
        if month == scenario.shock_month:
            with self._ledger.branch(history=False) as branch:
                twin = MarketEconomy(branch, replace(self._opening, scenario=scenario.without_shock()))
                for later in range(month, scenario.months):
                    twin.run_month(later)
                    twin.close_month(later)
                    self._ledger.record("baseline_months", {"month": later, **twin.figures})
            store_baseline_sql(self._ledger)
        super().run_month(month)
