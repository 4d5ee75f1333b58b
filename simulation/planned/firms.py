"""The firms' part in a month: steps 3, 4 and 6, and their side of step 7.

Every array has one value for each firm of this rank. Capital and inventories are balances in the ledger.
"""

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints, Mask, Table
from ..firms.adaptation import OrderMemory, adapted_labour, capital_requests, wanted_labour
from ..firms.orders import Orders
from ..firms.population import Population
from ..firms.production import Production
from ..settings.planned import PlannedScenario
from .agents import Others
from .orders import TiltedOrders
from .prices import PricedCapital, worker_cost
from .queues import Queues
from .tally import Tally


class Firms:
    def __init__(
        self, ledger: sfc.Ledger, scenario: PlannedScenario, population: Population, ids: Ints, source: TiltedOrders
    ) -> None:
        classes, of = population.classes, population.class_of(ids)
        self.ids, self.class_index = ids, of
        self.recipe, self.productivity = classes.recipe[of], classes.productivity[of]
        self.makes_investment_goods = classes.makes_investment_goods[of]
        self.labour, self._opening_capital, self._review_interval = population.endowment(ids)
        self.capital = PricedCapital(ledger, scenario, population, ids)
        self.queues = Queues(source.largest_need(), scenario.months)
        self.production = Production(ledger, ids, source)
        self.tally = Tally(of, source.durations_by_class())  # what the firms do in a month, for step 8
        self.desired_capital = self.order_duration = np.zeros(len(ids))
        self.substitution = self.increment = np.zeros(len(ids), np.int64)  # this month's requests
        self._ledger, self._scenario, self._source, self._others = ledger, scenario, source, Others.after(population)
        self._value_per_worker = (worker_cost(scenario, classes) * (1 + classes.markup))[of]
        self._memory = OrderMemory(self._review_interval, scenario.months)
        self._capacity = np.zeros(len(ids), np.int64)  # workers that this month's labour and capital can keep busy

    def open_books(self) -> None:
        self.capital.add("opening_capital", None, self._ledger.to_units(self._opening_capital), self.capital.price(0))

    def accept_or_refuse(self, month: int, orders: Orders) -> Mask:
        """Step 3. A firm accepts an order that its labour and capital could carry if nothing else were running."""
        self._memory.remember(month, orders)
        equipped = self.capital.usable() / self.recipe
        self._capacity = np.minimum(self.labour, equipped).astype(np.int64)
        accepted = orders.need <= self._capacity
        self.tally.add("refused_orders", ~accepted)
        return accepted

    def produce(self, month: int, orders: Orders, accepted: Mask) -> None:
        """Step 4. Orders start and work; the firm pays for labour and capital, busy or idle; then it adapts."""
        self._start_orders(month, orders, accepted)
        self.tally.add_work(self.production.work(month))
        capital = self.capital.at_cost()
        self._pay_for_labour_and_capital(capital)
        self._adapt(month)
        self.capital.wear(capital, spared=month < self._review_interval)

    def conclude(self, month: int, deliveries: Ints) -> None:
        """Step 6. What was delivered joins capital: as substitution first, and the rest as increment."""
        planner, substitution = self._others.planner, np.minimum(deliveries, self.substitution)
        price = self.capital.price(month)
        quantity = self.capital.add("substitution", planner, substitution, price)
        quantity += self.capital.add("increment", planner, deliveries - substitution, price)
        self.tally.add("delivered", deliveries)
        self.tally.add("delivered_quantity", quantity)

    def sell(self, share: Floats) -> None:
        """Release a share of finished goods to the planner."""
        ledger = self._ledger
        stock = np.asarray(ledger.units(self.ids, "finished_goods"))
        released = np.minimum(np.rint(stock * share).astype(np.int64), stock)
        sales = np.rint(released * self._scenario.price_coefficient).astype(np.int64)
        ledger.post("goods_released", self.ids, None, units=released)
        investment = self.makes_investment_goods
        ledger.post("consumption_sale", self.ids[~investment], self._others.planner, units=sales[~investment])
        ledger.post("investment_sale", self.ids[investment], self._others.planner, units=sales[investment])
        self.tally.add("goods_released", released)

    def state(self, months: int) -> dict[str, Table]:
        """What the books and the seed do not tell about the firms after `months` months."""
        firms = {"agent": self.ids, "labour": self.labour, "capital_quantity": self.capital.quantity}
        running = self.production.running
        orders = {"agent": self.ids[running.firm], "arrival": running.arrival, "first_month": running.first_month}
        return {"firms": firms | self.queues.state(months), "running_orders": orders}

    def restore(self, months: int) -> None:
        saved = self._ledger.state("firms")
        self.labour, self.capital.quantity = saved["labour"].copy(), saved["capital_quantity"].copy()
        running = self._ledger.state("running_orders")
        firms, arrival = np.searchsorted(self.ids, running["agent"]), running["arrival"]
        self._start(firms, arrival, self._source.orders(arrival, firms), running["first_month"])
        for month in range(months):
            waiting = Queues.waiting_since(month, saved)
            self.queues.join(month, waiting, self._source.orders(month, waiting).need)
        for month in range(max(0, months - self._memory.depth), months):
            self._memory.remember(month, self._source.orders(month))

    def _start_orders(self, month: int, orders: Orders, accepted: Mask) -> None:
        """Start each order that fits, oldest first. This month's comes last, and waits if it does not fit."""
        room = self._capacity - self.production.busy
        waited, arrival = self.queues.take(room)
        self._start(waited, arrival, self._source.orders(arrival, waited), month)
        fits = orders.need <= room
        at_once, waits = np.flatnonzero(fits), np.flatnonzero(accepted & ~fits)
        self._start(at_once, month, orders.of(at_once), month)
        self.queues.join(month, waits, orders.need[waits])

    def _start(self, firms: Ints, arrival: int | Ints, orders: Orders, month: int | Ints) -> None:
        """An order is worth the cost of its workers and their capital, plus the markup."""
        value = self._ledger.to_units(orders.need * self._value_per_worker[firms])
        self.production.start(firms, arrival, orders, value, month)

    def _pay_for_labour_and_capital(self, capital: Floats) -> None:
        scenario, others = self._scenario, self._others
        compensation = capital * scenario.cost_of_capital / scenario.periods_per_year
        self._ledger.post("wages", self.ids, others.households, self.labour * scenario.wage, quantity=self.labour)
        self._ledger.post("capital_compensation", self.ids, others.capital_owners, compensation)
        self.tally.add("paid_labour", self.labour)
        self.tally.add("opening_capital_quantity", self.capital.quantity)

    def _adapt(self, month: int) -> None:
        """Review labour every m months, and from month m on ask for investment goods."""
        tolerance, interval = self._scenario.tolerance, self._review_interval
        output, self.order_duration = self._memory.means(month)
        wanted = wanted_labour(output, self.order_duration, self.productivity, self._scenario.capacity_margin)
        if month > 0:
            reviewing = np.flatnonzero(self._memory.row(month) == 0)
            self.labour[reviewing] = adapted_labour(self.labour[reviewing], wanted[reviewing], tolerance)
        self.desired_capital = wanted * self.recipe
        capital = self.capital.at_price_of(month)
        requests = capital_requests(capital, capital / self.capital.life_in_months, self.desired_capital, tolerance)
        self.substitution, self.increment = (self._ledger.to_units(part * (month >= interval)) for part in requests)
        self.tally.add("requested", self.substitution + self.increment)
