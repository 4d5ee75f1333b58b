"""The planner's part in a month: steps 1, 2, 5 and 7. Every rank holds the same planner, and serves its own firms."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import sfc_ledger as sfc

from ..arrays import UNIT, Ints, Table
from ..firms.orders import Orders
from .adviser import Adviser
from .agents import Others
from .firms import Firms
from .orders import TiltedOrders
from .setup import Setup
from .situation import FirmView, Situation


class Planner:
    def __init__(self, ledger: sfc.Ledger, setup: Setup, ids: Ints, source: TiltedOrders) -> None:
        self.tilt = self._next_tilt = setup.scenario.tilt
        self.bought = 0  # investment goods in the last whole month, in minor units
        self._ledger, self._source, self._max_tilt = ledger, source, setup.max_tilt
        self._adviser = Adviser(setup.policy, setup.scenario.policy, ids)
        self._others = Others.after(setup.population)
        self._itself = ledger.local(np.array([self._others.planner]))  # empty on every rank but one

    def decide(self, month: int) -> None:
        """Step 1. Set the tilt, which enlarges orders for one kind of goods at the expense of the other."""
        self._source.tilts[month] = self.tilt = self._next_tilt

    def send_orders(self, month: int) -> Orders:
        """Step 2. One order for each firm."""
        return self._source.orders(month)

    def hand_out_investment_goods(self, month: int, firms: Firms) -> Ints:
        """Step 5. The policy says what each firm gets. What the store lacks is imported."""
        ledger, requests = self._ledger, firms.substitution + firms.increment
        before = ledger.sums({"requested": requests, "store": ledger.units(self._itself, "capital_goods_in_store")})
        store = int(before["store"])
        now = self._situation(month, firms, requests, int(before["requested"]), store)
        amounts, self._next_tilt = self._adviser.consult(now)
        deliveries: Ints = ledger.to_units(amounts)
        checksum = self._adviser.checksum(self._next_tilt)
        after = ledger.sums({"delivered": deliveries, "checksum": np.array([checksum])})
        if after["checksum"] != checksum * ledger.size:
            raise self._adviser.disagreement(now)
        ledger.post("import", self._itself, self._others.rest_of_world, units=max(0, after["delivered"] - store))
        return deliveries

    def buy(self, month: int, firms: Firms) -> None:
        """Step 7. A share of each firm's finished goods."""
        firms.sell(self._source.share_sold(month))

    def state(self, months: int) -> dict[str, Table]:
        tilts = {"tilt": np.append(self._source.tilts[:months], self._next_tilt)}
        return {"planner": {"bought": np.array([self.bought])}, "tilts": tilts} | self._adviser.state()

    def restore(self, months: int) -> None:
        tilts = self._ledger.state("tilts")["tilt"]
        self._source.tilts[:months], self._next_tilt = tilts[:-1], float(tilts[-1])
        self.bought = int(self._ledger.state("planner")["bought"][0])
        self._adviser.restore(self._ledger)

    def _situation(self, month: int, firms: Firms, requests: Ints, requested: int, store: int) -> Situation:
        return Situation(
            month=month,
            firms=_view_of(firms, month),
            requests=requests / UNIT,
            requested=requested / UNIT,
            store=store / UNIT,
            bought=self.bought / UNIT,
            price=firms.capital.price(month),
            tilt=self.tilt,
            max_tilt=self._max_tilt,
            memory=self._adviser.memory,
            _ledger=self._ledger,
            _store_units=store,
            _draw=self._source.share_granted,
        )


def _view_of(firms: Firms, month: int) -> FirmView:
    columns: dict[str, NDArray[Any]] = {
        "id": firms.ids,
        "firm_class": firms.class_index + 1,
        "makes_investment_goods": firms.makes_investment_goods,
        "recipe": firms.recipe,
        "productivity": firms.productivity,
        "labour": firms.labour.copy(),  # copies of what changes, since a policy may keep an array in its memory
        "busy_labour": firms.production.busy.copy(),
        "waiting_orders": firms.queues.length.copy(),
        "order_duration": firms.order_duration,
        "capital": firms.capital.at_price_of(month),
        "desired_capital": firms.desired_capital,
        "substitution": firms.substitution / UNIT,
    }
    views = {name: column.view() for name, column in columns.items()}
    for view in views.values():
        view.flags.writeable = False
    return FirmView(**views)
