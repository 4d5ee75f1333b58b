"""How the planner hands out investment goods: the paper's four policies, and two more."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .situation import Plan, Policy, Situation


def zero(now: Situation) -> Floats:
    return 0 * now.requests


def total(now: Situation) -> Floats:
    return now.requests


def random(now: Situation) -> Floats:
    return now.random() * now.requests


def proportional(now: Situation) -> Floats:
    """Last month's purchases, shared by request. A firm may get more than it asked for."""
    share = now.bought / now.requested if now.requested else 0.0
    return share * now.requests


def capped(now: Situation) -> Floats:
    """The whole store, shared by request, and never more than was asked for."""
    return now.ration(now.requests)


@dataclass(frozen=True)
class Wise:
    """Serve firms with short orders first, and tilt orders towards investment goods for as long as these are scarce."""

    resting_tilt: float = 0.15  # about where the store just covers the requests
    gain: float = 6.0  # more tilt for each unit of unmet requests per unit of capital
    limit: float = 0.8  # of the possible tilt, either way

    def __call__(self, now: Situation) -> Plan:
        capital = now.total(now.firms.capital) or 1.0
        shortage = (now.requested - now.store) / capital
        tilt = np.clip(self.resting_tilt + self.gain * shortage, -self.limit, self.limit * now.max_tilt)
        return Plan(self._short_orders_first(now, capital) if shortage > 0 else capped(now), tilt)

    @staticmethod
    def _short_orders_first(now: Situation, capital: float) -> Floats:
        """A long order is likelier to fail, and ties capital up for longer before it yields anything."""
        duration = now.firms.order_duration
        short = duration <= now.total(duration * now.firms.capital) / capital
        urgent = now.total(now.requests * short)
        share_for_the_rest = (now.store - urgent) / (now.requested - urgent) if urgent < now.store else 0.0
        return now.ration(now.requests * np.where(short, 1, share_for_the_rest))


POLICIES: dict[str, Policy] = {
    "zero": zero,
    "total": total,
    "random": random,
    "proportional": proportional,
    "capped": capped,
    "wise": Wise(),
}
