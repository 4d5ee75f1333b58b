"""The firms at the start: drawn by class, or read from a `firms_file`."""

from abc import ABC, abstractmethod
from functools import partial
from typing import NamedTuple

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints
from ..settings.input_table import InputTable
from .classes import MOST_CAPITAL, MOST_WORKERS, Classes
from .draws import Purpose, whole_number

FIRM_COLUMNS: dict[str, type] = {"firm": int, "class": int, "labour": int, "capital": float, "review_interval": int}


class Endowment(NamedTuple):
    labour: Ints
    capital: Floats
    review_interval: Ints


class Population(ABC):
    """Firm f is agent f. Classes are indexed from 0 here, and numbered from 1 wherever a user sees them."""

    classes: Classes
    counts: Ints

    @abstractmethod
    def class_of(self, ids: Ints) -> Ints: ...

    @abstractmethod
    def endowment(self, ids: Ints) -> Endowment: ...

    def __len__(self) -> int:
        return int(self.counts.sum())


class DrawnPopulation(Population):
    def __init__(self, classes: Classes, counts: Ints, seed: int) -> None:
        self.classes, self.counts, self._draws = classes, counts, sfc.Draws(seed)

    def class_of(self, ids: Ints) -> Ints:
        return np.searchsorted(self.counts.cumsum(), ids, side="right")

    def endowment(self, ids: Ints) -> Endowment:
        classes, of = self.classes, self.class_of(ids)
        draw = partial(self._draws.uniform, agents=self._draws.streams(ids))
        return Endowment(
            whole_number(draw(Purpose.LABOUR), classes.min_labour[of], classes.max_labour[of]),
            classes.min_capital[of] + draw(Purpose.CAPITAL) * (classes.max_capital - classes.min_capital)[of],
            whole_number(
                draw(Purpose.REVIEW_INTERVAL), classes.min_review_interval[of], classes.max_review_interval[of]
            ),
        )


class ListedPopulation(Population):
    def __init__(self, classes: Classes, table: InputTable, firms: int | None) -> None:
        count = len(table["firm"])
        table.require_unique(table["firm"], "firm")
        table.require("firm", (table["firm"] >= 0) & (table["firm"] < count), f"from 0 to {count - 1:,}, with no gap")
        table.require_between("class", 1, len(classes))
        table.require_between("labour", 0, MOST_WORKERS)
        table.require_between("capital", 0, MOST_CAPITAL)
        table.require_between("review_interval", 1, 1_000_000)
        if firms not in (None, count):
            raise sfc.InputError(f"firms is {firms:,}, but {table.path} lists {count:,}. Leave firms unset.")
        self._table, self._row = table, np.argsort(table["firm"])
        self.classes, self.counts = classes, np.bincount(table["class"] - 1, minlength=len(classes))

    def class_of(self, ids: Ints) -> Ints:
        return np.asarray(self._table["class"][self._row[ids]] - 1)

    def endowment(self, ids: Ints) -> Endowment:
        return Endowment(*(self._table[column][self._row[ids]] for column in Endowment._fields))
