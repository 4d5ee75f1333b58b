"""What the run of a solution holds beside its postings: its series, its data, its bands and its estimates."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._booking.booking import Run, menu_of_series
from .._estimate.estimates import Estimates
from .._formula.arrays import Floats
from .._inputs.calendar_labels import YEARS
from .._inputs.dates import Calendar
from .job import Job
from .path import Path
from .summary import main_series


def run_of(job: Job, path: Path, baseline: pd.DataFrame | None, bands: pd.DataFrame | None) -> Run:
    """`baseline` has the series without any scenario."""
    series = {"variables": path.frame()}
    if baseline is not None:
        series["baseline_variables"] = baseline
    first = main_series(job.model, path.given.shocks.names)[0]
    caption = "Any variable or parameter, as it was solved."
    figure = menu_of_series("variables", None if baseline is None else "baseline_variables", first, caption)
    calendar = _calendar(job)
    add_factors = {name: np.where(one, one, np.nan) for name, one in path.add_factors().items()}

    def records(period: int) -> Iterator[tuple[str, Mapping[str, Any]]]:
        yield from _figures_in("observed_variables", "variable", path.given.observed, period)
        yield from _figures_in("add_factors", "equation", add_factors, period)
        if bands is not None and period:
            count = len(bands) // job.span.last
            yield "bands", _columns(bands.iloc[(period - 1) * count : period * count, 1:])
        if job.estimates is not None and not period:
            yield from _tables_of(job.estimates)

    per_year = calendar.per_year if calendar else job.span.periods_per_year
    return Run(job.span.last, calendar, per_year, _settings(job), series, [figure], records)


def _calendar(job: Job) -> Calendar | None:
    """Quarters and months from --exogenous are booked as such. Its years stay numbered from 1, as without it."""
    from_file = job.exogenous.calendar if job.exogenous else None
    return job.span.calendar or (from_file if from_file and from_file.per_year != YEARS else None)


def _settings(job: Job) -> dict[str, Any]:
    settings = {
        "model": job.model.name,
        "scenario": " + ".join(job.scenarios) or None,
        "set": {name: _plain(value) for name, value in job.parameters.items()},
        "steady_state": job.steady_state,
        "seed": job.seed if job.seed or job.replications else None,
        "tolerance": job.tolerance,
    }
    return settings | {name: getattr(job, name) for name in ("track", "replications") if getattr(job, name)}


def _plain(value: object) -> object:
    """A setting as JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(one) for key, one in value.items()}
    return value if isinstance(value, str) else np.asarray(value, float).tolist()


def _figures_in(
    table: str, key: str, series: Mapping[str, Floats], period: int
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    known = {name: values[period] for name, values in series.items() if not np.isnan(values[period])}
    if known:
        yield table, {key: np.array(list(known), object), "value": np.array(list(known.values()))}


def _tables_of(estimates: Estimates) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """They are recorded in period 0, and have dates of their own, since an estimate may begin long before the run."""
    yield "estimates", _columns(estimates.coefficients)
    yield "estimate_statistics", _columns(estimates._described().astype({"first": str, "last": str}))
    residuals = estimates.residuals.melt(var_name="equation", ignore_index=False).dropna()
    yield "residuals", _columns(residuals.assign(label=residuals.index.astype(str))[["equation", "label", "value"]])


def _columns(frame: pd.DataFrame) -> dict[str, Any]:
    return {str(name): column.to_numpy() for name, column in frame.items()}
