"""Step 8: the month's totals by class of firm, recorded beside the books so that the model's views are cheap."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Ints
from .agents import GOODS
from .firms import Firms
from .planner import Planner
from .prices import opening_price, worker_cost
from .setup import Setup
from .tally import Tally

_FROM_THE_BOOKS = (
    "capital",
    "finished_goods",
    "work_in_progress",
    "sales",
    "inventory_change",
    "wages",
    "capital_compensation",
    "substitution_cost",
)
_LOSSES = ("lost_value", "lost_quantity")
_COUNTS = ("labour", "paid_labour", "active_labour", "waiting_orders", "refused_orders")
_AMOUNTS = (*_FROM_THE_BOOKS, "goods_released", "requested", "delivered", "delivered_quantity", "output_quantity")


class Accounts:
    def __init__(self, ledger: sfc.Ledger, setup: Setup) -> None:
        self._ledger, self._classes = ledger, setup.population.classes
        self._worker_cost = worker_cost(setup.scenario, self._classes)
        self._opening_price = opening_price(setup.scenario, setup.population)

    def draw_up(self, month: int, firms: Firms, planner: Planner) -> None:
        tally = firms.tally
        for account in _FROM_THE_BOOKS:
            tally.add(account, np.asarray(self._ledger.units(firms.ids, account)))
        tally.add("labour", firms.labour)
        tally.add("waiting_orders", firms.queues.length)
        totals = tally.over_all_ranks(self._ledger)
        planner.bought = int(totals["sales"][self._classes.makes_investment_goods].sum())
        self._record_classes(totals, tally)
        self._record_failures(totals, tally)
        self._ledger.record("planner_terms", {"tilt": planner.tilt, "price": firms.capital.price(month)})

    def _record_classes(self, totals: dict[str, Ints], tally: Tally) -> None:
        classes = self._classes
        lost = {name: np.bincount(tally.cell_class, totals[name], len(classes)) for name in _LOSSES}
        self._ledger.record(
            "class_totals",
            {
                "class": np.arange(len(classes)) + 1,
                "goods": GOODS[classes.makes_investment_goods.astype(int)],
                **{name: totals[name] for name in _COUNTS},
                **{name: totals[name] / UNIT for name in _AMOUNTS},
                **{name: units / UNIT for name, units in lost.items()},
                "cost_of_production": totals["active_labour"] * self._worker_cost,
                "active_capital": totals["active_labour"] * classes.recipe,
                "usable_capital": totals["opening_capital_quantity"] / UNIT * self._opening_price,
            },
        )

    def _record_failures(self, totals: dict[str, Ints], tally: Tally) -> None:
        cells = np.flatnonzero(totals["failed_orders"])
        self._ledger.record(
            "failures",
            {
                "class": tally.cell_class[cells] + 1,
                "duration": tally.cell_duration[cells],
                "failed_orders": totals["failed_orders"][cells],
                **{name: totals[name][cells] / UNIT for name in _LOSSES},
            },
        )
