"""This rank's firms. Their money, loans, capital at cost and inventories are read from the books."""

from typing import NamedTuple

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Table
from ..firms.adaptation import OrderMemory, adapted_labour, wanted_labour
from ..firms.orders import Orders
from ..firms.production import Production
from .agents import Agents
from .money import down, totals_by
from .opening import Opening, monthly_wear
from .orders import ScaledOrders
from .policy import Terms

_OWN_STATE = ("workers", "posts", "plant", "request", "has_failed")


class Budget(NamedTuple):
    """What each firm would borrow or repay this month, in minor units."""

    repaid: Ints
    needed: Ints  # for wages, interest and inputs, which is always lent
    applied: Ints  # for investment and dividends


class Firms:
    def __init__(self, ledger: sfc.Ledger, opening: Opening, agents: Agents) -> None:
        self._ledger, self._opening, self._scenario, self._agents = ledger, opening, opening.scenario, agents
        self.ids = ids = ledger.local(np.arange(len(opening.population)))
        self.industry, self.bank = opening.industry[ids], ids % len(agents.banks)
        classes, self._class = opening.population.classes, opening.population.class_of(ids)
        self._recipe, self._productivity = classes.recipe[self._class], classes.productivity[self._class]
        self._wear = monthly_wear(classes)[self._class]
        longest = int(classes.max_duration.max()) * self._scenario.duration_factor
        self._survival = np.cumprod([1.0] + [1 - self._scenario.failure_rate] * longest)  # by an order's duration

        self.workers, self.posts = opening.workers[ids], opening.workers[ids]
        self.plant = opening.capital[ids]  # capital, in wages
        self.request = self._wear * self.plant  # for investment goods, in wages
        self.has_failed = np.zeros(len(ids), bool)  # last month
        self._use = np.full(len(classes), self._scenario.opening_use)  # the busy share of each class's workers
        self._source = ScaledOrders(opening, ids)
        self._memory = OrderMemory(opening.population.endowment(ids).review_interval, self._scenario.months)
        self._production = Production(ledger, ids, self._source)

    def open_books(self) -> None:
        ledger, ids, opening, banks = self._ledger, self.ids, self._opening, self._agents.banks[self.bank]
        ledger.set_bank("deposits", ids, banks)
        ledger.post("opening_capital", ids, None, opening.capital[ids])
        ledger.post("opening_goods", ids, None, opening.finished_goods[ids])
        ledger.post("opening_deposits", ids, banks, opening.deposits[ids])
        ledger.post("opening_loans", ids, banks, opening.loans[ids])

    def held(self, account: str) -> Ints:
        return np.asarray(self._ledger.units(self.ids, account))

    def stocks(self) -> Ints:
        return self.held("work_in_progress") + self.held("finished_goods")

    def _assets_and_debt(self, terms: Terms) -> tuple[Floats, Ints]:
        return self.plant * terms.wage * UNIT + self.stocks(), -self.held("loans") - self.held("deposits")

    def take_orders(self, month: int, terms: Terms, scales: Floats) -> None:
        """Step 3. Each firm trims its order to its free workers, prices it at normal cost, and lists its inputs."""
        self._source.scales[month] = scales
        drawn = self._source.orders(month)
        self._memory.remember(month, drawn)
        free = np.minimum(self.workers, down(self.plant / self._recipe)) - self._production.busy
        need = np.minimum(drawn.need, free).clip(0)
        orders = Orders(np.minimum(drawn.output, need * self._productivity), drawn.duration, need)
        self._booked = need * orders.duration  # months of work
        value = self._booked * self._opening.output_per_worker[self.ids] * terms.wage / self._use[self._class] * UNIT
        finished_months = orders.duration * self._survival[orders.duration]  # as expected, so the price covers the risk
        self.order_value, self.order_output = down(value), down(orders.output * finished_months * UNIT)
        self.inputs = down(self._opening.industries.inputs[:, self.industry] * value)  # by the seller's industry
        taken = np.flatnonzero(need > 0)
        self._production.start(taken, month, orders.of(taken), down(value / finished_months)[taken], month)

    def budget(self, terms: Terms) -> Budget:
        s, (assets, debt) = self._scenario, self._assets_and_debt(terms)
        deposits, loans = self.held("deposits"), -self.held("loans")
        self._deposit_interest, self._interest = (
            down(deposits * (terms.rate / 12)),
            down(loans * (terms.loan_rate / 12)),
        )
        self._dividend = down((s.target_leverage * assets - debt).clip(0) / s.payout_months)
        self.investment = down(self.request * terms.wage * UNIT)
        left = deposits - self.workers * terms.pay - self._interest - self.inputs.sum(axis=0)
        spare, needed = left - self.investment - self._dividend, (-left).clip(0)
        return Budget(np.clip(spare, 0, loans), needed, (-spare).clip(0) - needed)

    def borrow(self, budget: Budget, granted: Ints) -> None:
        """What the bank refuses comes out of the dividend first, and then out of investment."""
        refused = budget.applied - granted
        self.investment -= (refused - self._dividend).clip(0)
        self._dividend = (self._dividend - refused).clip(0)
        self._ledger.post(
            "loan", self.ids, self._agents.banks[self.bank], units=budget.needed + granted - budget.repaid
        )

    def produce(self, month: int) -> None:
        """Step 5, as in the paper. The capital of the month's start wears, whether it is busy or not."""
        self._production.work(month)
        self._ledger.post("wear", self.ids, None, units=down(self.held("capital") * self._wear))

    def pay_banks_and_owners(self) -> None:
        banks = self._agents.banks[self.bank]
        self._ledger.post("deposit_interest", self.ids, banks, units=self._deposit_interest)
        self._ledger.post("loan_interest", self.ids, banks, units=self._interest)
        self._ledger.post("dividend", self.ids, self._agents.fund, units=self._dividend)

    def buy(self, inputs_served: Floats, investment_served: float) -> Ints:
        """Returns what this rank's firms paid to each market. Missing inputs stop nothing."""
        markets, bought = self._agents.markets, down(self.inputs * inputs_served[:, None])
        for market, units in zip(markets, bought, strict=True):
            self._ledger.post("inputs", self.ids, market, units=units)
        self.investment = down(self.investment * investment_served)
        self._ledger.post("investment", self.ids, markets[-1], units=self.investment)
        return np.asarray(bought.sum(axis=1) + self.investment.sum() * (markets == markets[-1]))

    def sell(self, shares: Floats) -> None:
        """All of an industry's firms sell the same share of their finished goods, at book value."""
        sold = down(self.held("finished_goods") * shares[self.industry])
        self._ledger.post("goods_released", self.ids, None, units=sold)
        self._ledger.post("sale", self.ids, self._agents.markets[self.industry], units=sold)

    def adapt(self, month: int, terms: Terms) -> None:
        """Step 8. A firm reviews its posts as the paper's firms do, and invests what its wanted plant would wear."""
        s = self._scenario
        self.plant = self.plant * (1 - self._wear) + self.investment / UNIT / terms.wage
        booked, workers = totals_by(self._ledger, self._class, len(self._use), self._booked, self.workers)
        use = np.where(workers > 0, np.maximum(0.1, booked / np.maximum(workers, 1)), self._use)
        self._use = self._use + (use - self._use) / s.use_months
        wanted = wanted_labour(*self._memory.means(month), self._productivity, s.capacity_margin)
        if month > 0:
            reviewing = np.flatnonzero(self._memory.row(month) == 0)
            self.posts[reviewing] = adapted_labour(self.workers[reviewing], wanted[reviewing], s.tolerance)
        self.request = self._wear * self._recipe * (1 + s.tolerance) * wanted

    def go_bankrupt(self, terms: Terms) -> Ints:
        """Returns each firm's debt that is written off. A bankrupt loses its workers, and an entrant has the rest."""
        s, (assets, debt) = self._scenario, self._assets_and_debt(terms)
        self.has_failed = debt > s.max_leverage * assets
        lost = down(debt - s.target_leverage * assets) * self.has_failed
        self._ledger.distribute("write_off", self.ids[self.has_failed], units=lost[self.has_failed], over="loans")
        self.workers[self.has_failed] = 0
        return np.asarray(lost)

    def state(self, months: int) -> dict[str, Table]:
        """What the books and the seed do not tell after so many months."""
        running, first = self._production.running, self._first_remembered(months)
        orders = {name: getattr(running, name) for name in (*Orders._fields, "arrival", "value")}
        return {
            "firms": {"agent": self.ids} | {name: getattr(self, name) for name in _OWN_STATE},
            "running_orders": {"agent": self.ids[running.firm], **orders},
            "classes": {"use": self._use},
            "scales": {"scale": self._source.scales[first:months].ravel()},
        }

    def restore(self, months: int) -> None:
        state, first = self._ledger.state, self._first_remembered(months)
        saved, running = state("firms"), state("running_orders")
        for name in _OWN_STATE:
            setattr(self, name, saved[name].astype(getattr(self, name).dtype))
        firms, orders = np.searchsorted(self.ids, running["agent"]), Orders(*map(running.__getitem__, Orders._fields))
        self._production.start(firms, running["arrival"], orders, running["value"], running["arrival"])
        self._use = state("classes")["use"]
        self._source.scales[first:months] = state("scales")["scale"].reshape(months - first, -1)
        for month in range(first, months):
            self._memory.remember(month, self._source.orders(month))

    def _first_remembered(self, months: int) -> int:
        return max(0, months - int(self._opening.population.classes.max_review_interval.max()))
