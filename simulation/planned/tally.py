"""A month's totals by class of firm, added up over all ranks in one collective call.

They are integers, so they do not depend on how firms are dealt to ranks, and their number does not grow with the firms.
"""

import numpy as np

import sfc_ledger as sfc

from ..arrays import Ints, Mask
from ..firms.production import Work


class Tally:
    def __init__(self, class_index: Ints, durations_by_class: list[Ints]) -> None:
        self._class_index, self._classes = class_index, len(durations_by_class)
        # Failures are totalled in a cell for each class and duration.
        self.cell_class = np.repeat(np.arange(self._classes), [len(durations) for durations in durations_by_class])
        self.cell_duration = np.concatenate(durations_by_class)
        self._cell = np.zeros((self._classes, self.cell_duration.max() + 1), np.int64)
        self._cell[self.cell_class, self.cell_duration] = np.arange(len(self.cell_class))
        self._stretches = np.flatnonzero(np.diff(class_index, prepend=-1))  # of neighbouring firms in one class
        self._totals: dict[str, Ints] = {}

    def add(self, name: str, by_firm: Ints | Mask) -> None:
        by_stretch = np.add.reduceat(by_firm, self._stretches, dtype=np.int64)
        self._add(name, self._class_index[self._stretches], by_stretch, self._classes)

    def add_work(self, work: Work) -> None:
        self.add("active_labour", work.active_labour)
        self._add("output_quantity", self._class_index[work.producer], work.quantity, self._classes)
        failed = work.failures
        cells = self._cell[self._class_index[failed.firm], failed.duration]
        self._add("failed_orders", cells, np.ones_like(cells), len(self.cell_class))
        self._add("lost_value", cells, failed.lost_value, len(self.cell_class))
        self._add("lost_quantity", cells, failed.lost_quantity, len(self.cell_class))

    def over_all_ranks(self, ledger: sfc.Ledger) -> dict[str, Ints]:
        """Collective. Empties the tally."""
        totals, self._totals = self._totals, {}
        joined = np.concatenate(list(totals.values()))
        summed = np.asarray(ledger.sum(joined, by=np.arange(len(joined)), groups=len(joined)))
        ends = np.cumsum([len(part) for part in totals.values()])
        return {name: summed[end - len(part) : end] for (name, part), end in zip(totals.items(), ends, strict=True)}

    def _add(self, name: str, groups: Ints, values: Ints, size: int) -> None:
        self._totals[name] = np.zeros(size, np.int64)
        np.add.at(self._totals[name], groups, values)
