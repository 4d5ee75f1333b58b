"""What a policy sees in step 5, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import sfc_ledger as sfc

from ..arrays import UNIT, Floats, Ints, Mask

_SAFELY_BELOW_ONE = 1 - 2.0**-48  # outweighs the roundings of a float product


class Plan(NamedTuple):
    """What a policy may return, if it also wants to shift the planner's orders.

    `deliveries` is the value of the investment goods that each firm gets. `tilt` shifts the orders towards investment
    goods from next month on, or away from them if it is negative. None keeps the tilt as it is.
    """

    deliveries: ArrayLike
    """The value of the investment goods that each firm gets."""
    tilt: float | None = None
    """How far to shift the planner's orders towards investment goods, or None to keep the tilt as it is."""


@dataclass(frozen=True)
class FirmView:
    """Read-only arrays with one value for each firm, after this month's production and wear."""

    id: Ints
    """Each firm's id in the ledger."""
    firm_class: Ints
    """The number of its class, in the table of classes."""
    makes_investment_goods: Mask
    """True if it makes investment goods, and False if it makes consumption goods."""
    recipe: Floats
    """The capital that one worker needs."""
    productivity: Floats
    """The quantity that one worker makes in a month."""
    labour: Ints
    """How many workers it has."""
    busy_labour: Ints
    """Workers on orders that go on next month."""
    waiting_orders: Ints
    """How many orders wait in its queue."""
    order_duration: Floats
    """The mean duration of the orders that the firm remembers."""
    capital: Floats
    """Valued at this month's price, as `desired_capital` and the requests are."""
    desired_capital: Floats
    """The capital that the firm wants to have."""
    substitution: Floats
    """The part of the request that replaces wear. The rest is increment."""


@dataclass(frozen=True)
class Situation:
    """The economy as the planner finds it. Amounts are values, in currency.

    Under MPI an array covers the firms of one rank, and a single number covers the whole economy. A policy that adds
    up arrays only with `total` and `ration` therefore gives the same result on any number of ranks.
    """

    month: int
    """The number of the current month."""
    firms: FirmView
    """What the planner can know about each firm."""
    requests: Floats
    """The investment goods that each firm asks for."""
    requested: float
    """All firms' requests together."""
    store: float
    """Investment goods that the planner holds. What it hands out beyond them is imported."""
    bought: float
    """Investment goods that it bought last month."""
    price: float
    """This month's price of capital."""
    tilt: float
    """How far orders are now shifted towards investment goods. It is negative for a shift away from them."""
    max_tilt: float
    """A tilt must lie strictly between -1 and this."""
    memory: dict[str, Any]
    """What the policy carries from month to month; a resumed run gets it back.

    A numpy array in it has one value for each firm. Anything else is a number, text, or a list or dict of these.
    """
    _ledger: "sfc.Ledger" = field(repr=False)
    _store_units: int = field(repr=False)
    _draw: Callable[[int], Floats] = field(repr=False)

    def total(self, values: ArrayLike) -> float:
        """The exact sum, over the whole economy, of one value for each firm. Every rank must make the same calls."""
        return float(self._ledger.sum(np.broadcast_to(values, self.requests.shape)))

    def ration(self, wishes: ArrayLike) -> Floats:
        """The wishes, scaled down alike if need be so that the store covers them to the last decimal."""
        units: Ints = self._ledger.to_units(np.broadcast_to(wishes, self.requests.shape))
        wished = int(self._ledger.sum(units))
        if wished > self._store_units:
            units = (units * (self._store_units / wished * _SAFELY_BELOW_ONE)).astype(np.int64)
        return units / UNIT

    def random(self) -> Floats:
        """One number in [0, 1) for each firm, fixed by the seed, the firm and the month."""
        return self._draw(self.month)


Policy: TypeAlias = Callable[[Situation], Plan | ArrayLike]
