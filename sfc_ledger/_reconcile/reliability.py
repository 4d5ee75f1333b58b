"""[reliability]: how far each series' figures may be from the truth."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import InputError, suggest
from .._formula.arrays import Floats
from .._formula.indices import family_of
from .._inputs.bad_rows import quoted
from .._model.reader import Reader, finite

_PERCENTAGE = re.compile(r"\s*(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?\s*%\s*")


@dataclass(frozen=True)
class Reliability:
    """A standard deviation: a `share` of each figure's own size, or an `amount` in the series' units."""

    share: float = 0.0
    amount: float = 0.0

    def sds(self, figures: Floats) -> Floats:
        """0 where a figure may not move, and infinite where it has no weight, as a missing one has none."""
        return np.where(np.isnan(figures), np.inf, self.share * abs(figures) + self.amount)


DEFAULT, FIXED, FREE = Reliability(share=0.01), Reliability(), Reliability(amount=math.inf)


def read_reliabilities(reader: Reader, series: Sequence[str], parameters: Collection[str]) -> dict[str, Reliability]:
    """That of each of the `series`. Adds to the reader's faults whatever is wrong."""
    reliabilities = dict.fromkeys(series, DEFAULT)
    for key, written in reader.table("reliability").items():
        with reader.at(f"[reliability], {quoted(key)}"):
            reliability, names = _reliability(written), _matching(key, series)
            if not names and not _matching(key, parameters):
                raise InputError(f"no series in the matrices has such a name. {suggest(key, series)}")
            if not names and reliability != FIXED:
                raise InputError("that is a parameter, and parameters are fixed. Take it out of [parameters].")
            reliabilities |= dict.fromkeys(names, reliability)
    return reliabilities


def _matching(key: str, names: Collection[str]) -> list[str]:
    """Only * is special. A family's name, such as X, stands for all of its members."""
    pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", key))), re.DOTALL)
    return [name for name in names if pattern.fullmatch(name) or pattern.fullmatch(family_of(name))]


def _reliability(written: object) -> Reliability:
    if not isinstance(written, str):
        if finite(written) < 0:
            raise InputError(f"a standard deviation cannot be negative; found {written}.")
        return Reliability(amount=finite(written))
    if written == "fixed":
        return FIXED
    if written == "free":
        return FREE
    if _PERCENTAGE.fullmatch(written):
        return Reliability(share=float(written.replace("%", "")) / 100)
    raise InputError(
        f'write a percentage such as "2%", a number without quotes, "fixed" or "free"; found {quoted(written)}.'
    )
