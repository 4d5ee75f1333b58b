"""What the firms' random numbers are for. `sfc.Draws` makes them, from the seed, a purpose, a firm and a month."""

from enum import IntEnum

import numpy as np

from ..arrays import Floats, Ints


class Purpose(IntEnum):
    """An economy names its own purposes with text, or numbers them from 7 to 15."""

    LABOUR = 1
    CAPITAL = 2
    REVIEW_INTERVAL = 3
    QUANTITY = 4
    DURATION = 5
    FAILURE = 6


def whole_number(uniform: Floats, low: Ints, high: Ints) -> Ints:
    """A uniform whole number from `low` to `high`, ends included. `Draws.integers` would give other digests."""
    return low + (uniform * (high - low + 1)).astype(np.int64)
