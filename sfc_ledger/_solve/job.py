"""What is to be solved: a model with its data, its estimates and the user's options, all read and checked."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._booking.entries import require_roles
from .._check.gaps import require_tolerance
from .._errors import InputError
from .._estimate.estimates import Estimates
from .._estimate.estimating import estimate_on, observe
from .._inputs.csv_format import CsvFormat
from .._ledger.draws import Draws
from .._model.model import Model, read_model
from .._model.model_file import Source
from .._model.observations import DataSources, Observations
from .._model.reader import count_of
from .._model.span import Span, Timing
from .exogenous import Exogenous, read_exogenous
from .pandas_series import require_indexes_agree

MAX_REPLICATIONS = 1_000_000


@dataclass(frozen=True)
class Job:
    """`parameters` are those of --set, as the user gave them. `coefficients` has the value of each estimate."""

    model: Model
    span: Span
    observations: Observations | None
    estimates: Estimates | None
    coefficients: dict[str, float]
    exogenous: Exogenous | None
    scenarios: list[str]
    parameters: dict[str, Any]
    tolerance: float | None
    seed: int
    steady_state: bool
    static: bool
    track: bool
    replications: int


def job_of(
    model: Source,
    *,
    scenario: str | Sequence[str] | None = None,
    periods: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    exogenous: pd.DataFrame | str | os.PathLike[str] | None = None,
    seed: int | None = None,
    steady_state: bool = False,
    format: CsvFormat | None = None,
    start: object = None,
    end: object = None,
    data: DataSources | None = None,
    static: bool = False,
    track: bool = False,
    replications: int | None = None,
) -> Job:
    require_tolerance(tolerance)
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'parameters must be a dict, such as {{"G": 25}}; found {parameters!r:.60}.')
    count = count_of(0 if replications is None else replications)
    if count is None or count > MAX_REPLICATIONS:
        raise InputError(f"replications must be a whole number up to {MAX_REPLICATIONS:,}; found {replications!r:.60}.")
    read = read_model(model, format)
    require_roles(read.accounts, read.source)
    timing = Timing.of(read.reader.file.tables, start, end, periods)
    observations = observe(read, data, timing, format)
    _require_data(read, observations, timing, static=static, track=track, steady_state=steady_state)
    span = timing.span(observations.last if observations else None)
    settings = dict(parameters or {})
    estimates = None
    if read.regressions and observations:
        estimates = estimate_on(read, observations, span.calendar)
    elif unset := [name for name in read.coefficients if name not in settings]:
        raise InputError(f"{read.source} needs data, to estimate {unset[0]}. Give --data FILE and --start DATE.")
    scenarios = dict.fromkeys([scenario] if isinstance(scenario, str) else scenario or ())
    require_indexes_agree(read, settings, list(scenarios), span)
    return Job(
        read,
        span,
        observations,
        estimates,
        dict(zip(estimates.coefficients.coefficient, estimates.coefficients.value.tolist(), strict=True))
        if estimates
        else {},
        None if exogenous is None else read_exogenous(exogenous, read, span, format),
        [name for name in scenarios if name != "baseline" or name in read.scenarios],
        settings,
        tolerance,
        _seed(read.reader.file.tables.get("seed", 0) if seed is None else seed),
        steady_state,
        static,
        track,
        count,
    )


def _require_data(
    model: Model, observations: Observations | None, timing: Timing, *, static: bool, track: bool, steady_state: bool
) -> None:
    if observations is None:
        if static or track:
            raise InputError(f"--{'static' if static else 'track'} needs data. Give --data FILE and --start DATE.")
    elif timing.start is None:
        earliest = observations.first.shifted(max([1, *model.reaches.values()]))
        raise InputError(
            f"{model.source} has data, from {observations.first} to {observations.last}, so it needs the first date "
            f'to solve. Give --start, or write start = "{earliest}" at the top.'
        )
    elif steady_state:
        raise InputError("a model with data starts from its history, so --steady-state cannot be used with them.")


def _seed(written: int) -> int:
    Draws(written)  # refuses anything that is no seed
    return int(written)
