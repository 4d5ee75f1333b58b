"""Linear restrictions, as the coefficients that they leave free and those that then follow."""

from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._formula.arrays import Floats, value_of
from .._formula.derivative import gradient
from .._formula.tree import Read
from .._inputs.bad_rows import quoted
from .._model.baseline import Baseline
from .._model.regressions import Regression

_NEGLIGIBLE = 1e-11


class Freedom(NamedTuple):
    """All coefficients are `base + directions @ free`, where the free ones are those at the `places`."""

    base: Floats
    directions: Floats
    places: list[int]


def freedom_left(regression: Regression, baseline: Baseline) -> Freedom:
    """Each restriction settles one coefficient, by Gauss and Jordan's elimination. The rhos come last, and are free."""
    count = len(regression.coefficients) + len(regression.rhos)
    settled: dict[int, Floats] = {}  # a row whose product with the coefficients and a final 1 must be 0
    for text in regression.restrictions:
        row = _row(regression, text, baseline)
        size, constant = abs(row[:-1]).max(), abs(row[-1])
        for place, other in settled.items():
            constant += abs(row[place] * other[-1])
            row = row - row[place] * other
        place = int(np.argmax(abs(row[:-1])))
        if abs(row[place]) > _NEGLIGIBLE * size:
            row = row / row[place]
            settled = {earlier: other - other[place] * row for earlier, other in settled.items()} | {place: row}
        elif abs(row[-1]) > _NEGLIGIBLE * constant:
            raise InputError(f"the restriction {quoted(text)} cannot hold together with those before it.")
    places = [place for place in range(count) if place not in settled]
    base, directions = np.zeros(count), np.eye(count)[:, places]
    for place, row in settled.items():
        base[place], directions[place] = -row[-1], -row[places]
    return Freedom(base + 0.0, directions, places)


def _row(regression: Regression, text: str, baseline: Baseline) -> Floats:
    formula, names = regression.restrictions[text], regression.coefficients
    slopes = gradient(formula, {(name, 0) for name in names})

    def constant(read: Read) -> float:
        if read[0] in names:
            return 0.0
        if read[0] not in baseline.model.equations and baseline.knows(read[0]):
            baseline.work_out([read[0]])
            if isinstance(value := baseline.values[read[0]], float):
                return value
        raise InputError(f"the restriction {quoted(text)} names {quoted(read[0])}, which is none of its coefficients.")

    with np.errstate(all="ignore"):
        at_zero = value_of(formula, constant)
        is_linear = all(name not in names for slope in slopes.values() for name, _ in slope.reads) and all(
            node.action in ("sum", "negate", "*", "/", "variable") or not any(name in names for name, _ in node.reads)
            for node in formula.nodes()
        )
        if not slopes or not is_linear:
            raise InputError(f'the restriction {quoted(text)} must be linear in the coefficients, as "a2 + a3 = 1" is.')
        row = [value_of(slopes[name, 0], constant) if (name, 0) in slopes else 0.0 for name in names]
    found = np.array([*row, *[0.0] * len(regression.rhos), at_zero], np.float64)
    if not np.isfinite(found).all():
        raise InputError(f"the restriction {quoted(text)} divides by zero, or has no real value.")
    return found
