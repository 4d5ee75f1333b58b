"""Random numbers keyed by seed, firm, month and purpose, so that no draw depends on the ranks or on another draw."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_PURPOSES_A_MONTH = 16
EVERY_FIRM = slice(None)


class Purpose(IntEnum):
    """An economy numbers its own purposes from 7 to 15."""

    LABOUR = 1
    CAPITAL = 2
    REVIEW_INTERVAL = 3
    QUANTITY = 4
    DURATION = 5
    FAILURE = 6


class Draws:
    """One splitmix64 stream for each of the firms `ids`. A draw is a place in that stream, and can be read again."""

    def __init__(self, seed: int, ids: Ints) -> None:
        self._keys = _mix(_mix(np.array([seed], np.uint64)) + (ids + 1).astype(np.uint64) * _GOLDEN_GAMMA)

    def uniform(self, purpose: IntEnum, month: int | Ints = 0, firms: Ints | slice = EVERY_FIRM) -> Floats:
        """Uniform in [0, 1). `firms` are positions in `ids`."""
        place = np.atleast_1d(month * _PURPOSES_A_MONTH + int(purpose)).astype(np.uint64)
        bits = _mix(self._keys[firms] + place * _GOLDEN_GAMMA)
        bits >>= np.uint64(11)
        return np.multiply(bits.view(np.int64), 2.0**-53, dtype=np.float64)


def whole_number(uniform: Floats, low: Ints, high: Ints) -> Ints:
    """A uniform whole number from `low` to `high`, ends included."""
    return low + (uniform * (high - low + 1)).astype(np.int64)


def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits
