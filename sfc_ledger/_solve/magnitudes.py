"""How large the figures were that each variable was made from. Rounding leaves an error in proportion to that.

It is in the variable's own units, so a rate is judged as a rate however large the debt that it was worked out from.
"""

from collections.abc import Iterable

import numpy as np

from .._formula.arrays import Floats, Reader, magnitude
from .._formula.tree import Formula, Read
from .._model.equations import Equation


class Magnitudes:
    """Give the equations in the order in which they are solved. `read` gives one period's figures, or all periods'."""

    def __init__(self, equations: Iterable[Equation], read: Reader) -> None:
        self._read = read
        self._sizes: dict[str, Floats | float] = {}
        for equation in equations:
            if equation.explicit is not None:
                self._sizes[equation.name] = self.of(equation.explicit)

    def of(self, formula: Formula) -> Floats | float:
        with np.errstate(all="ignore"):
            size = magnitude(formula, self._read, self._of_variable)[1]
        return np.where(np.isfinite(size), size, 0.0)

    def _of_variable(self, read: Read) -> Floats | float:
        name, lag = read
        own: Floats = np.abs(self._read(read))
        return own if lag or name not in self._sizes else np.fmax(own, self._sizes[name])
