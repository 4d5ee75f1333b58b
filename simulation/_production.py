"""Step 4 on the shop floor: orders start, work, and finish or fail."""

from typing import NamedTuple

import numpy as np

import sfc_ledger as sfc

from ._arrays import UNIT, Floats, Ints, Mask, Table
from ._orders import Orders, OrderSource
from ._tally import Tally


class Running(NamedTuple):
    """One value for each running order."""

    firm: Ints  # a position in the rank's firms
    arrival: Ints
    output: Floats
    duration: Ints
    need: Ints
    value: Ints  # added in each month; rounded once, so that the order's work in progress clears to exactly 0
    first_month: Ints
    last_month: Ints
    fails: Mask  # in its last month


class Production:
    def __init__(self, ledger: sfc.Ledger, ids: Ints, source: OrderSource, value_per_worker: Floats) -> None:
        self.busy = np.zeros(len(ids), np.int64)  # workers held by running orders
        self._ledger, self._ids, self._source, self._value_per_worker = ledger, ids, source, value_per_worker
        self._running = self._begun(ids[:0], 0, source.orders(0, ids[:0]), 0)
        self._starting: list[Running] = []

    def start(self, firms: Ints, arrival: int | Ints, orders: Orders, month: int | Ints) -> None:
        self._starting.append(self._begun(firms, arrival, orders, month))
        np.add.at(self.busy, firms, orders.need)

    def work(self, month: int, tally: Tally) -> None:
        """Every running order works for one month. Those that end free their workers and capital for the next."""
        self._running = running = Running._make(map(np.concatenate, zip(self._running, *self._starting, strict=True)))
        self._starting = []
        tally.add("active_labour", self.busy)
        ends = running.last_month == month
        failing = ends & running.fails
        self._add_value(np.flatnonzero(~failing), tally)
        self._complete(np.flatnonzero(ends ^ failing))
        self._write_off(np.flatnonzero(failing), month, tally)
        going_on = np.flatnonzero(~ends)
        self._running = running = Running._make(column[going_on] for column in running)
        self.busy = np.zeros_like(self.busy)
        np.add.at(self.busy, running.firm, running.need)

    def state(self) -> Table:
        running = self._running
        return {"agent": self._ids[running.firm], "arrival": running.arrival, "first_month": running.first_month}

    def restore(self, state: Table) -> None:
        firms, arrival = np.searchsorted(self._ids, state["agent"]), state["arrival"]
        self.start(firms, arrival, self._source.orders(arrival, firms), state["first_month"])

    def _begun(self, firms: Ints, arrival: int | Ints, orders: Orders, month: int | Ints) -> Running:
        output, duration, need = orders
        fails_at = self._source.fails_at(arrival, firms)
        fails = (fails_at > 0) & (fails_at <= duration)
        value = self._ledger.to_units(need * self._value_per_worker[firms])
        arrival, first_month = np.full(len(firms), arrival), np.full(len(firms), month)
        last_month = first_month + np.where(fails, fails_at, duration) - 1
        return Running(firms, arrival, output, duration, need, value, first_month, last_month, fails)

    def _add_value(self, orders: Ints, tally: Tally) -> None:
        running = self._running
        output = running.output[orders]
        self._post("production", orders, running.value[orders], output)
        tally.add_orders("output_quantity", running.firm[orders], np.rint(output * UNIT).astype(np.int64))

    def _complete(self, orders: Ints) -> None:
        running = self._running
        duration = running.duration[orders]
        self._post("completion", orders, running.value[orders] * duration, running.output[orders] * duration)

    def _write_off(self, orders: Ints, month: int, tally: Tally) -> None:
        running = self._running
        earlier_months = month - running.first_month[orders]
        value, quantity = running.value[orders] * earlier_months, running.output[orders] * (earlier_months + 1)
        self._post("inventory_revaluation", orders, value, quantity)
        tally.add_failures(running.firm[orders], running.duration[orders], value, self._ledger.to_units(quantity))

    def _post(self, kind: str, orders: Ints, value: Ints, quantity: Floats) -> None:
        firms, arrival = self._ids[self._running.firm[orders]], self._running.arrival[orders]
        self._ledger.post(kind, firms, None, units=value, quantity=quantity, ref=arrival)
