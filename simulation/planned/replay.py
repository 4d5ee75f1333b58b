"""Orders and the rest of a month's chance, as read from an `orders_file`."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints, Table
from ..firms.classes import LONGEST_ORDER
from ..firms.population import Population
from ..settings.input_table import InputTable
from ..settings.planned import PlannedScenario
from .orders import TiltedOrders

ORDER_COLUMNS: dict[str, type] = {
    "month": int,
    "firm": int,
    "quantity": float,
    "duration": int,
    "fails_at": int,
    "share_sold": float,
    "share_granted": float,
}


def arrange_orders(table: InputTable, scenario: PlannedScenario, firms: int) -> Table:
    """Each column of the file as a matrix of months by firms. Months after the run's last are left out."""
    _check_values(table, scenario, firms)
    cells = table["month"] * firms + table["firm"]
    table.require_unique(cells, "month", "firm")
    wanted = scenario.months * firms
    rows = np.argsort(cells)[: np.count_nonzero(cells < wanted)]
    if len(rows) < wanted:
        month, firm = divmod(np.count_nonzero(cells[rows] == np.arange(len(rows))), firms)
        raise sfc.InputError(
            f"{table.path}: the row for month {month}, firm {firm} is missing. Each of the {firms:,} firms needs one "
            f"in each of the {scenario.months:,} months; {wanted - len(rows):,} of {wanted:,} rows are missing."
        )
    return {name: column[rows].reshape(scenario.months, firms) for name, column in table.columns.items()}


def _check_values(table: InputTable, scenario: PlannedScenario, firms: int) -> None:
    table.require_between("month", 0, 1_000_000)
    table.require_between("firm", 0, firms - 1)
    table.require_between("quantity", 0, 1_000_000_000)
    table.require_between("duration", 1, LONGEST_ORDER)
    table.require("fails_at", table["fails_at"] >= 0, "a month of production, or 0")
    table.require_between("share_sold", 0, 1)
    if "share_granted" in table.columns:
        table.require_between("share_granted", 0, 1)
    elif scenario.policy == "random":
        raise sfc.InputError(f'{table.path} has no column "share_granted", which the random policy needs.')


class ReplayedOrders(TiltedOrders):
    """The file holds orders as they were sent, so neither a tilt nor `duration_factor` acts on them."""

    def __init__(self, scenario: PlannedScenario, population: Population, ids: Ints, replay: Table) -> None:
        super().__init__(scenario, population, ids, ratio=0)
        of = population.class_of(np.arange(len(population)))
        self._durations = [np.unique(replay["duration"][:, of == index]) for index in range(len(population.classes))]
        self._replay = {name: matrix[:, ids] for name, matrix in replay.items()}

    def fails_at(self, month: int | Ints, firms: Ints) -> Ints:
        return np.asarray(self._replay["fails_at"][month, firms])

    def share_sold(self, month: int) -> Floats:
        return self._replay["share_sold"][month, :]

    def share_granted(self, month: int) -> Floats:
        if "share_granted" in self._replay:
            return np.array(self._replay["share_granted"][month])
        return super().share_granted(month)

    def largest_need(self) -> Ints:
        output = (self._replay["quantity"] / self._replay["duration"]).max(axis=0)
        need: Ints = np.ceil(output / self._productivity).astype(np.int64)
        return need

    def durations_by_class(self) -> list[Ints]:
        return self._durations

    def _terms(self, month: int | Ints, firms: Ints | slice) -> tuple[Floats, Ints]:
        return self._replay["quantity"][month, firms], self._replay["duration"][month, firms]
