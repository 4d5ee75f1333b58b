"""Solving a model many times more, with drawn residuals, to see how uncertain its path is."""

from collections import deque
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from .._formula.arrays import Floats
from .._ledger.draws import Draws
from .._progress import progress_bar
from .ensemble import Ensemble
from .given import add_factor
from .job import Job
from .path import Path
from .shocks import Regime

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
MAX_HELD = 100_000_000  # figures in memory: replications × (variables + the past that lags read)


class Replicated(NamedTuple):
    bands: pd.DataFrame
    notes: list[str]


def replicate(job: Job, path: Path) -> Replicated:
    given, slots = path.given, path.solver.slots
    names = [*given.equations, *given.shocks.instruments]
    reaches: dict[str, int] = {}
    for name, lag in () if job.static else slots.lagged:
        reaches[name] = max(lag, reaches.get(name, 0))
    if job.replications * (len(names) + sum(reaches.values())) > MAX_HELD:
        raise InputError(
            f"{job.replications:,} replications of this model pass the limit of {MAX_HELD:,} figures in memory."
        )
    past: dict[str, deque[Floats | float]] = {name: deque(maxlen=reach) for name, reach in reaches.items()}
    lags_from = path.solver.table() if job.static else path.table
    disturbances, ensemble = _Disturbances(job), Ensemble(slots, job.replications)
    summaries, first_failure = [], None
    with progress_bar("replicating", given.span.last) as bar, np.errstate(all="ignore"):
        for period in range(1, given.span.last + 1):
            row = given.origin + period
            ensemble.begin(slots.figures(path.table[row], lags_from, row))
            for name, lag in slots.lagged:
                if lag <= len(past.get(name, ())):
                    ensemble.put((name, lag), past[name][-lag])
            disturbances.put(ensemble, period)
            ensemble.solve(path.solver.of(given.shocks.regimes.get(period, Regime())))
            for name, values in past.items():
                values.append(ensemble.read((name, 0)))
            if first_failure is None and not ensemble.is_alive.all():
                first_failure = period
            summaries.append(_summary(ensemble, names))
            bar.update()
    index = given.span.index()[1:]
    bands = pd.DataFrame({index.name: index.repeat(len(names)), "variable": names * len(index)})
    bands[["mean", "sd", *QUANTILES]] = np.concatenate(summaries)
    notes = [disturbances.note()]
    if first_failure is not None:
        notes.append(
            f"{np.count_nonzero(~ensemble.is_alive):,} of the {job.replications:,} replications failed, the first in "
            f"{given.span.named(first_failure)}. Each is left out of the bands from the period in which it has no "
            "solution, so they may be too narrow."
        )
    return Replicated(bands, notes)


class _Disturbances:
    """A replication's draws depend on the seed, its number and the period alone."""

    def __init__(self, job: Job) -> None:
        self._draws, self._kinds = Draws(job.seed), job.model.draws
        self._numbers = np.arange(1, job.replications + 1)  # the solution itself draws as number 0
        self._residuals = pd.DataFrame() if job.estimates is None else job.estimates.residuals.dropna()
        if job.estimates is not None and len(self._residuals) < 2:
            raise InputError(
                f"{job.model.source}: replications draw all residuals from one date, but the equations' estimates "
                "share fewer than two. Give them spans that overlap."
            )
        self._centred = (self._residuals - self._residuals.mean()).to_numpy()

    def put(self, ensemble: Ensemble, period: int) -> None:
        for name, kind in self._kinds.items():
            ensemble.put((name, 0), getattr(self._draws, kind)(name, self._numbers, period))
        if len(self._residuals):
            dates = self._draws.integers("the date of the residuals", self._numbers, period, high=len(self._residuals))
            for name, residuals in zip(self._residuals.columns, self._centred[dates].T, strict=True):
                ensemble.put((add_factor(name), 0), ensemble.read((add_factor(name), 0)) + residuals)

    def note(self) -> str:
        dates, drawn = self._residuals.index, []
        if len(dates):
            drawn.append(f"the estimated equations' residuals of {dates[0]} to {dates[-1]}")
        if self._kinds:
            drawn.append("normal and uniform anew")
        if not drawn:
            return "The model has no estimated equation and no random draw, so its replications are all the same."
        return f"{len(self._numbers):,} replications draw {', and '.join(drawn)}. The coefficients are taken as known."


def _summary(ensemble: Ensemble, names: list[str]) -> Floats:
    """A row for each variable: its mean, its sd and its quantiles, over the replications that have not failed."""
    count = np.count_nonzero(ensemble.is_alive)
    if not count:
        return np.full((len(names), 2 + len(QUANTILES)), np.nan)
    values = np.array([ensemble.column((name, 0))[ensemble.is_alive] for name in names])
    spread = (values - values[:, :1]).std(axis=1, ddof=1) if count > 1 else np.full(len(names), np.nan)
    return np.column_stack([values.mean(axis=1), spread, *np.quantile(values, list(QUANTILES.values()), axis=1)])
