"""The stationary state: values that a period leaves as they are, under the parameters of period 0.

Such states are seldom unique, since a stock and the liability behind it could both be higher. So the model runs for a
while, and Newton's method then moves only in directions in which the model itself can move.
"""

from contextlib import suppress

import numpy as np

from .._errors import SolveError
from .._formula.series import Floats
from .closures import Slots
from .solver import Solver
from .values import Given

_RUNS = (100, 500, 2_000, 1)  # periods before each try. The last is for a state that the model runs away from
_STILL, _NOISE = 1e-12, 4e-15  # the change that passes: of the variable, and of the largest one


def stationary_state(solver: Solver, given: Given) -> Slots:
    constants = {name: series[:1] for name, series in given.parameters.items()}
    constants |= {name: np.array([0.5 * (kind == "uniform")]) for name, kind in solver.model.draws().items()}
    opening, path = list(given.initial.values()), solver.run(list(given.initial.values()), constants, 1)
    for periods in _RUNS:
        if periods > len(path) > _RUNS[1] and _pace(path, -1) > _pace(path, _RUNS[0]) / 2:
            continue  # it is not slowing down
        with suppress(SolveError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            tried = solver.run(opening, constants, periods, test_blocks=False)
            path = tried if len(tried) > len(path) else path
            if (state := _Search(solver, tried).state()) is not None and not _has_collapsed(state, path):
                return list(state.tolist())
    raise SolveError(f"{solver.model.source} has no stationary state that can be found. {_motion(solver, path)}")


class _Search:
    """Newton's method on the variables that are read with a lag."""

    def __init__(self, solver: Solver, path: Floats) -> None:
        self._solver, self._row = solver, path[-1].copy()
        self._lagged = sorted({slot for slot, _ in solver.lagged if slot < solver.count})
        sizes = abs(path[:, self._lagged]).max(axis=0)
        self._scales = np.where(sizes > 1e-12 * sizes.max(initial=0), sizes, 1.0)

    def _after(self, state: Floats, period: int = 0) -> Floats:
        row = self._row.copy()
        row[self._lagged], row[-1] = state, row[-1] + period
        self._solver.slots[:] = row.tolist() + [float(row[slot]) for slot, _ in self._solver.lagged]
        return np.array(self._solver.step(int(row[-1])))

    def _change(self, state: Floats) -> Floats:
        return np.asarray((self._after(state)[self._lagged] - state) / self._scales)

    def state(self) -> Floats | None:
        state = self._row[self._lagged]
        for _ in range(20 if self._lagged else 0):
            change, steps = self._change(state), np.diag(1e-6 * self._scales)
            if abs(change).max() < 1e-16:
                break
            jacobian = np.array([self._change(state + step) - self._change(state - step) for step in steps]).T / 2e-6
            directions, sizes, _ = np.linalg.svd(jacobian)
            directions = directions[:, sizes > 1e-7]
            better = state - self._scales * (directions @ np.linalg.lstsq(jacobian @ directions, change)[0])
            if not np.linalg.norm(self._change(better)) < np.linalg.norm(change):
                break
            state = better
        found = self._after(state)
        later = self._after(found[self._lagged], period=1)
        is_still = abs(later - found) <= _STILL * abs(found) + _NOISE * abs(found).max()
        return found if is_still.all() and abs(self._change(state)).max(initial=0) <= _STILL else None


def _has_collapsed(state: Floats, path: Floats) -> bool:
    """What grows by a share of itself stands still at 0, which is not the state that anyone asks for."""
    sizes = abs(path[-3:, : len(state)])
    growing = (sizes[1:] > (1 + 1e-6) * sizes[:-1]).all(axis=0) & (sizes[-1] > 1e-6 * sizes.max())
    return bool((growing & (abs(state) < 1e-9 * abs(path[1, : len(state)]))).any())


def _pace(path: Floats, period: int) -> float:
    return float(abs(path[period, :-1] - path[period - 1, :-1]).max())


def _motion(solver: Solver, path: Floats) -> str:
    before, last = path[-2:, : solver.count]
    with np.errstate(all="ignore"):
        rates = np.nan_to_num(last / before - 1, posinf=0, neginf=0)
    moving = [slot for slot in np.argsort(-abs(last - before), kind="stable")[:3] if last[slot] != before[slot]]
    changes = ", ".join(f"{solver.names[slot]} by {100 * rates[slot]:+.3g}%" for slot in moving)
    return f"In period {len(path) - 1:,} under the parameters of period 0, it still changes {changes}."
