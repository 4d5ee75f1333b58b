"""The time-in-production economy of Birner, Mazzoli, Priori and Terna (2024), with its books kept in sfc_ledger.

`run` runs it and returns the books. A planner of one's own takes a `Situation` and returns deliveries or a `Plan`.
To read the model, start at `run_month` in planned/economy.py: the paper's eight steps are eight calls there.
The market economy's ten are in market/economy.py.
Only the names in `__all__` are promised to stay; the modules are for reading.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["FirmView", "Plan", "Situation", "run"]

if TYPE_CHECKING:
    from .planned.situation import FirmView, Plan, Situation
    from .running.job import run
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'simulation' has no attribute {name!r}")
        return getattr(import_module(".running.job" if name == "run" else ".planned.situation", __name__), name)

    def __dir__() -> list[str]:
        return __all__
