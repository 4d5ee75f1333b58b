"""The model's array types, and the scale of its exact amounts."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Table: TypeAlias = dict[str, NDArray[Any]]

UNIT = 1e6
"""Minor units in one unit of currency or quantity: `decimals` in each chart. Amounts held as `Ints` count these."""
