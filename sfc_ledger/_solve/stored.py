"""What the run of a solution holds beside its postings: its series, its data, its bands and its estimates."""

import os
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from .._booking.booking import Run
from .._check.verdict import Check
from .._estimate.estimates import Estimates
from .._inputs.calendar_labels import YEARS
from .._inputs.dates import Calendar
from .._run.manifest import LeakTest
from .job import Job
from .path import Path
from .stored_figures import figures_of
from .summary import main_series


def run_of(job: Job, path: Path, check: Check, baseline: pd.DataFrame | None, bands: pd.DataFrame | None) -> Run:
    """`baseline` has the series without any scenario."""
    series = {"variables": path.frame()}
    if baseline is not None:
        series["baseline_variables"] = baseline
    tables = {name: rows for name, rows in _tables(job, path, bands) if len(rows)}
    by_period = {name: dict(iter(rows.groupby("period"))) for name, rows in tables.items()}

    def records(period: int) -> Iterator[tuple[str, Mapping[str, np.ndarray]]]:
        for name, periods in by_period.items():
            if period in periods:
                yield name, {str(key): column.to_numpy() for key, column in periods[period].items() if key != "period"}

    figures = figures_of(job, main_series(job.model, path.given.shocks.names)[0], {*series, *tables})
    leak_test = LeakTest(sums=check.sums, precision=check.precision, notes=list(check.notes))
    return Run(
        job.span.last, _calendar(job), _periods_per_year(job), _settings(job), series, figures, records, leak_test
    )


def _calendar(job: Job) -> Calendar | None:
    """Quarters and months from --exogenous are booked as such. Its years stay numbered from 1, as without it."""
    from_file = job.exogenous.calendar if job.exogenous else None
    return job.span.calendar or (from_file if from_file and from_file.per_year != YEARS else None)


def _periods_per_year(job: Job) -> int:
    """The model's own, or else what the rows of --exogenous show."""
    if job.span.calendar or job.span.periods_per_year > 1 or job.exogenous is None:
        return job.span.periods_per_year
    return job.exogenous.per_year or 1


def _settings(job: Job) -> dict[str, object]:
    settings: dict[str, object] = {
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
    if isinstance(value, pd.DataFrame):
        value = dict(value.iterrows())
    elif isinstance(value, pd.Series) and value.index.inferred_type in ("string", "mixed"):
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): _plain(one) for key, one in value.items()}
    return str(value) if isinstance(value, str | os.PathLike) else np.asarray(value, float).tolist()


def _tables(job: Job, path: Path, bands: pd.DataFrame | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each has the column `period`, in which its rows are recorded."""
    yield "observed_variables", _long(pd.DataFrame(path.given.observed), "period", "variable")
    yield "add_factors", _long(pd.DataFrame(path.add_factors()).replace(0.0, np.nan), "period", "equation")
    if bands is not None:
        periods = job.span.index().get_indexer(pd.Index(bands.iloc[:, 0]))
        yield "bands", bands.iloc[:, 1:].assign(period=periods)
    if job.observations and (calendar := job.span.calendar):
        periods = np.arange(job.observations.first.number - calendar.origin.number, 0)
        history = {name: job.observations.on(name, calendar, periods) for name in path.given.observed}
        yield "history", _with_own_dates(pd.DataFrame(history, periods), "variable", calendar)
        if job.estimates is not None:
            yield from _tables_of(job.estimates, calendar)


def _tables_of(estimates: Estimates, calendar: Calendar) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "estimates", estimates.coefficients.assign(period=0)
    yield "estimate_statistics", estimates._described().astype({"first": str, "last": str}).assign(period=0)
    periods = calendar.period(estimates.residuals.index[0]) + np.arange(len(estimates.residuals))
    yield "residuals", _with_own_dates(estimates.residuals.set_axis(periods), "equation", calendar)


def _long(wide: pd.DataFrame, index: str, name: str) -> pd.DataFrame:
    """A row for each value that is not missing."""
    rows = {index: np.tile(wide.index, wide.shape[1]), name: wide.columns.repeat(len(wide))}
    return pd.DataFrame(rows | {"value": wide.to_numpy(float).ravel("F")}).dropna()


def _with_own_dates(wide: pd.DataFrame, name: str, calendar: Calendar) -> pd.DataFrame:
    """Values that may lie outside the run are recorded in period 0, and `at_period` says where they belong."""
    rows = _long(wide, "at_period", name)
    labels = rows.at_period.map({period: calendar.label(period) for period in wide.index})
    return rows.assign(period=0, label=labels)[["period", name, "at_period", "label", "value"]]
