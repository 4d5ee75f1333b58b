"""The shop floor: orders start, work, and finish or fail."""

from typing import NamedTuple

import numpy as np

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Mask
from .orders import Orders, OrderSource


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


class Failures(NamedTuple):
    """One value for each order that failed in a month. Amounts are in minor units."""

    firm: Ints
    duration: Ints
    lost_value: Ints
    lost_quantity: Ints


class Work(NamedTuple):
    """What a month of production did."""

    active_labour: Ints  # for each firm
    producer: Ints  # the firm of each order that did not fail
    quantity: Ints  # what each of those orders made, in minor units
    failures: Failures


class Production:
    """Posts the kinds `production`, `completion` and `inventory_revaluation`, with an order's arrival as `ref`."""

    def __init__(self, ledger: sfc.Ledger, ids: Ints, source: OrderSource) -> None:
        self._ledger, self._ids, self._source = ledger, ids, source
        self.busy = np.zeros(len(ids), np.int64)  # workers held by running orders
        self.running = self._begun(ids[:0], 0, source.orders(0, ids[:0]), ids[:0], 0)  # as of the last `work`
        self._starting: list[Running] = []

    def start(self, firms: Ints, arrival: int | Ints, orders: Orders, value: Ints, month: int | Ints) -> None:
        """Each order will add `value` minor units a month. A resumed run starts its orders again in a past `month`."""
        self._starting.append(self._begun(firms, arrival, orders, value, month))
        np.add.at(self.busy, firms, orders.need)

    def work(self, month: int) -> Work:
        """Every running order works for one month. Those that end free their workers and capital for the next."""
        self.running = running = Running._make(map(np.concatenate, zip(self.running, *self._starting, strict=True)))
        self._starting = []
        ends = running.last_month == month
        failing = ends & running.fails
        working = np.flatnonzero(~failing)
        quantity = self._add_value(working)
        self._complete(np.flatnonzero(ends ^ failing))
        work = Work(self.busy, running.firm[working], quantity, self._write_off(np.flatnonzero(failing), month))
        self._keep(np.flatnonzero(~ends))
        return work

    def _keep(self, orders: Ints) -> None:
        self.running = Running._make(column[orders] for column in self.running)
        self.busy = np.zeros_like(self.busy)
        np.add.at(self.busy, self.running.firm, self.running.need)

    def _begun(self, firms: Ints, arrival: int | Ints, orders: Orders, value: Ints, month: int | Ints) -> Running:
        output, duration, need = orders
        fails_at = self._source.fails_at(arrival, firms)
        fails = (fails_at > 0) & (fails_at <= duration)
        arrival, first_month = np.full(len(firms), arrival), np.full(len(firms), month)
        last_month = first_month + np.where(fails, fails_at, duration) - 1
        return Running(firms, arrival, output, duration, need, value, first_month, last_month, fails)

    def _add_value(self, orders: Ints) -> Ints:
        running = self.running
        output = running.output[orders]
        self._post("production", orders, running.value[orders], output)
        return np.rint(output * UNIT).astype(np.int64)

    def _complete(self, orders: Ints) -> None:
        running = self.running
        duration = running.duration[orders]
        self._post("completion", orders, running.value[orders] * duration, running.output[orders] * duration)

    def _write_off(self, orders: Ints, month: int) -> Failures:
        running = self.running
        earlier_months = month - running.first_month[orders]
        value, quantity = running.value[orders] * earlier_months, running.output[orders] * (earlier_months + 1)
        self._post("inventory_revaluation", orders, value, quantity)
        return Failures(running.firm[orders], running.duration[orders], value, self._ledger.to_units(quantity))

    def _post(self, kind: str, orders: Ints, value: Ints, quantity: Floats) -> None:
        firms, arrival = self._ids[self.running.firm[orders]], self.running.arrival[orders]
        self._ledger.post(kind, firms, None, units=value, quantity=quantity, ref=arrival)
