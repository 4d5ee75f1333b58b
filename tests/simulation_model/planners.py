"""Policies of a user's own, for the tests to name as `planners:NAME`."""

import os
import signal
import time

import numpy as np

from simulation import Plan


def patient(now):
    """Keeps a number, a list and an array from month to month, and moves the tilt."""
    memory = now.memory
    memory["unmet"] = np.float32(0.5) * memory.get("unmet", 0) + now.requests.astype(np.float32)
    memory["stores"] = [*memory.get("stores", [])[-3:], now.store]
    memory["mood"] = 0.9 * memory.get("mood", 0) + 0.1 * (now.total(memory["unmet"]) > np.mean(memory["stores"]))
    _trouble(now)
    return Plan(now.ration(memory["unmet"] * now.random()), 0.3 * memory["mood"] - 0.1)


def _trouble(now):
    """TROUBLE=WHAT:MONTH:FIRM strikes the rank of that firm."""
    what, month, firm = os.environ.get("TROUBLE", "none:0:0").split(":")
    if what == "kill" and now.month == int(month) - 3:
        time.sleep(1.1)  # so that the ledger commits at the end of this month
    if now.month == int(month) and int(firm) in now.firms.id:
        if what == "raise":
            raise ValueError("the planner has resigned")
        if what == "ctrl-c":
            os.kill(os.getpid(), signal.SIGINT)
        if what == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if what == "wait":
            print("waiting", flush=True)
            time.sleep(1)


def local_tilt(now):
    return Plan(0, now.firms.labour.mean() / 1000)


class Counting:
    def __init__(self):
        self.months = 0

    def __call__(self, now):
        self.months += 1
        _trouble(now)
        return now.requests / self.months
