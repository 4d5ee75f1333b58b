"""The stationary state: values that a period leaves as they are, if all that is given stays as it is in period 0.

Such states are seldom unique, since a stock and the liability behind it could both be higher. So the model runs for a
while, and Newton's method then moves only in directions in which the model itself can move.
"""

from contextlib import suppress

import numpy as np

from .._errors import InputError, SolveError
from .._formula.arrays import Floats
from .._formula.tree import variable
from .magnitudes import Magnitudes
from .shocks import Regime
from .solver import Solver

_RUNS = (100, 500, 2_000, 1)  # periods before each try. The last is for a state that the model runs away from
_STILL, _NOISE = 1e-12, 4e-15  # the change that passes: of the variable, and of the figures that it is made from


def stationary_state(solver: Solver, table: Floats) -> Floats:
    """The variables of that state. `table` has all that is given."""
    opening = _opening(solver, table)
    path = _run(solver, opening, 1, test_blocks=True)
    for periods in _RUNS:
        if periods > len(path) > _RUNS[1] and _pace(path, -1) > _pace(path, _RUNS[0]) / 2:
            continue  # it is not slowing down
        with suppress(SolveError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            tried = _run(solver, opening, periods, test_blocks=False)
            path = tried if len(tried) > len(path) else path
            search = _Search(solver, tried)
            state = search.state()
            if state is not None and not search.has_collapsed(state, path):
                return state
    raise SolveError(f"{solver.given.model.source} has no stationary state that can be found. {_motion(solver, path)}")


def _opening(solver: Solver, table: Floats) -> Floats:
    """The rows up to period 0, in which all that is given is as in period 0, and each draw is at its mean."""
    given, count = solver.given, len(solver.given.equations)
    rows = table[: given.origin + 1].copy()
    rows[:, count:] = rows[-1, count:]
    if given.model.opens_as_sfcr:  # its period 0 holds no parameters
        parameters = [solver.slots.columns[name] for name in given.model.given_names if name in solver.slots.columns]
        rows[:, parameters] = table[given.origin + 1, parameters]
    for name, kind in given.model.draws.items():
        rows[:, solver.slots.columns[name]] = 0.5 if kind == "uniform" else 0.0
    for name in given.model.reaches:
        if name in solver.names[count:] and np.isnan(rows[-1, solver.slots.columns[name]]):
            raise InputError(f"{given.model.source}: the stationary state reads {given.missing(name, 0)}")
    return rows


def _run(solver: Solver, opening: Floats, periods: int, test_blocks: bool) -> Floats:
    """A row for each period from 0."""
    table = np.concatenate([opening, np.tile(opening[-1], (periods, 1))])
    solver.run(table, {}, test_blocks=test_blocks)
    return table[len(opening) - 1 :]


class _Search:
    """Newton's method on the variables that are read with a lag."""

    def __init__(self, solver: Solver, path: Floats) -> None:
        self._solver, self._period, self._path = solver, solver.of(Regime()), path
        self._count, columns = len(solver.given.equations), solver.slots.columns
        self._columns_of_lags = [columns[name] for name, _ in solver.slots.lagged]
        self._lagged = sorted({column for column in self._columns_of_lags if column < self._count})
        sizes = abs(path[:, self._lagged]).max(axis=0)
        self._scales = np.where(sizes > 1e-12 * sizes.max(initial=0), sizes, 1.0)

    def state(self) -> Floats | None:
        state = self._path[-1, self._lagged]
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
        later = self._after(found[self._lagged])
        sizes = np.fmax(
            self._magnitudes(), np.fmin(abs(self._path[:, : self._count]).max(axis=0), np.nanmax(abs(found)))
        )
        is_moving = abs(later - found) > _STILL * abs(found) + _NOISE * sizes
        return None if is_moving.any() or abs(self._change(state)).max(initial=0) > _STILL else found

    def has_collapsed(self, state: Floats, path: Floats) -> bool:
        """What grows by a share of itself stands still at 0, which is not the state that anyone asks for."""
        sizes = abs(path[-3:, : self._count])
        self._load(path[-1])
        is_growing = (sizes[1:] > (1 + 1e-6) * sizes[:-1]).all(axis=0) & (sizes[-1] > 1e-6 * self._magnitudes())
        return bool((is_growing & (abs(state) < 1e-9 * abs(path[1, : self._count]))).any())

    def _magnitudes(self) -> Floats:
        """At the values in the slots."""
        magnitudes = Magnitudes(self._period.in_order(), self._solver.slots.read)
        return np.array([magnitudes.of(variable(name)) for name in self._solver.given.equations])

    def _load(self, row: Floats) -> None:
        self._solver.slots.load(np.concatenate([row, row[self._columns_of_lags]]), may_have_gaps=False)

    def _after(self, state: Floats) -> Floats:
        row = self._path[-1].copy()
        row[self._lagged] = state
        self._load(row)
        return np.array(self._solver.step(self._period, len(self._path) - 1, test_blocks=False))

    def _change(self, state: Floats) -> Floats:
        return np.asarray((self._after(state)[self._lagged] - state) / self._scales)


def _pace(path: Floats, period: int) -> float:
    return float(np.nanmax(abs(path[period] - path[period - 1])))


def _motion(solver: Solver, path: Floats) -> str:
    before, last = np.nan_to_num(path[-2:, : len(solver.given.equations)])
    with np.errstate(all="ignore"):
        rates = np.nan_to_num(last / before - 1, posinf=0, neginf=0)
    fastest = np.argsort(-abs(last - before), kind="stable")[:3]
    changes = ", ".join(
        f"{solver.names[one]} by {100 * rates[one]:+.3g}%" for one in fastest if last[one] != before[one]
    )
    return f"In period {len(path) - 1:,} under the parameters of period 0, it still changes {changes}."
