"""All that the equations read in one period, as one list of numbers."""

from collections.abc import Iterable, Mapping
from typing import NoReturn, cast

import numpy as np

from .._formula.arrays import Floats
from .._formula.derivative import KINK_SIDE
from .._formula.scalars import Compiler, Values
from .._formula.tree import Read


class MissingFigureError(ValueError):
    """A formula has used a figure that is not there."""


class _Missing:
    """Stands in the slot of a missing figure, and raises when it is used. NaN would slip through `max` or `<`."""

    def __init__(self, read: Read, log: list[Read]) -> None:
        self._read, self._log = read, log

    def _refuse(self, *_: object) -> NoReturn:
        self._log.append(self._read)
        raise MissingFigureError

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __neg__ = __abs__ = __float__ = __bool__ = _refuse


class Slots:
    """`values` holds the period's row of the table, then each figure that is read with a lag, then the constants.

    `missed` lists the missing figures that formulas have tried to use.
    """

    def __init__(self, columns: list[str], constants: Mapping[str, float], reads: Iterable[Read]) -> None:
        self.columns = {name: place for place, name in enumerate(columns)}
        self.lagged = list(dict.fromkeys(read for read in reads if read[1] and read[0] in self.columns))
        self.varying = [*((name, 0) for name in columns), *self.lagged]
        self.values: Values = [0.0] * len(self.varying)
        self.missed: list[Read] = []
        self._places = {read: place for place, read in enumerate(self.varying)}
        self._constants = {**constants, KINK_SIDE: 0.0}
        self._places_of_numbers: dict[float, int] = {}
        self._lagged_columns = np.array([self.columns[name] for name, _ in self.lagged], np.int64)
        self._lags = np.array([lag for _, lag in self.lagged], np.int64)
        compiler = Compiler(self.place, self.place_of_number)
        self.function, self.largest_term = compiler.function, compiler.largest_term

    def place(self, read: Read) -> int:
        if read not in self._places:
            self._places[read] = len(self.values)
            self.values.append(self._constants[read[0]])
        return self._places[read]

    def place_of_number(self, number: float) -> int:
        if number not in self._places_of_numbers:
            self._places_of_numbers[number] = len(self.values)
            self.values.append(number)
        return self._places_of_numbers[number]

    def read(self, read: Read) -> float:
        """NaN where the figure is missing."""
        value = self.values[self.place(read)]
        return value if isinstance(value, float) else np.nan

    def figures(self, now: Floats, past: Floats, row: int) -> Floats:
        """Those of the `varying` slots: `now` is the period's own row, and lags are read above the `row` of `past`."""
        return np.concatenate([now, past[row - self._lags, self._lagged_columns]])

    def load(self, figures: Floats, may_have_gaps: bool = True) -> None:
        self.values[: len(figures)] = figures.tolist()
        if may_have_gaps:
            for place in np.flatnonzero(np.isnan(figures)).tolist():
                self.values[place] = cast(float, _Missing(self.varying[place], self.missed))
