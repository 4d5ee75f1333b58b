"""From a model and its data to the estimates of all of its equations."""

from collections.abc import Iterator

import numpy as np

from .._data.reading import read_data
from .._errors import InputError, require
from .._formula.tree import observed_variable
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.dates import Calendar
from .._model.baseline import Baseline
from .._model.dependence import CircleError, in_order
from .._model.model import Model, read_model
from .._model.model_file import Source
from .._model.observations import DataSources, Observations, data_sources
from .._model.reader import settle_doubtful_calls
from .._model.regressions import Regression
from .._model.span import Timing
from .._progress import progress_bar
from .estimates import Estimates
from .fitting import Fit, Fitting
from .sample import choose_sample


def estimate(model: Source, data: DataSources | None = None, *, format: CsvFormat | None = None) -> Estimates:
    """Estimate the coefficients that a model lists under [estimate.NAME], by least squares.

    `model` is a TOML file, a file of bimets, or a dict. `data` is a file, a DataFrame or a list of these, and replaces
    the model's own key `data`. Raises `InputError` where an equation cannot be estimated on these data.

    >>> model = {"equations": "C = a + b * Y", "estimate": {"C": {"coefficients": ["a", "b"]}}}
    >>> data = pd.DataFrame({"year": [2001, 2002, 2003, 2004], "Y": [10, 20, 30, 40], "C": [14, 20, 28, 38]})
    >>> sfc.estimate(model, data).coefficients["value"].round(2).tolist()
    [5.0, 0.8]
    """
    read = read_model(model, format)
    if not read.regressions:
        raise InputError(
            f"{read.source} has nothing to estimate. For the equation of cn, say, add a table [estimate.cn] with "
            'coefficients = ["a1", "a2"].'
        )
    timing = Timing.of(read.reader.file.tables)
    observations = observe(read, data, timing, format)
    if observations is None:
        raise InputError(f'{read.source} has no data. Give --data FILE, or data = "FILE" at the top of the model.')
    return estimate_on(read, observations, timing.calendar(observations.per_year))


def observe(model: Model, data: DataSources | None, timing: Timing, format: CsvFormat | None) -> Observations | None:
    """The model's data, if it has any. All of its names are then known, so that calls such as exp(-1) are settled."""
    sources = data_sources(model.reader.file, data)
    observations = None
    if sources or data is not None:
        found = read_data(sources, per_year=timing.frequency(), format=format)
        observations = Observations(found, model.derived, model.parameters, model.all_names, model.source)
    if calls := model.reader.parser.doubtful_calls:
        names = {*model.all_names, *(observations.names if observations else ())}
        settle_doubtful_calls(model.source, calls, names, has_start=timing.start is not None)
    return observations


def estimate_on(model: Model, observations: Observations, calendar: Calendar | None) -> Estimates:
    """`calendar` is that of the model's start, if it has one. No setting, extension or scenario reaches this far."""
    require("scipy", "data")
    dates = calendar or Calendar(observations.first)
    first, last = (date.number - dates.origin.number for date in (observations.first, observations.last))
    estimates: dict[str, float] = {}
    baseline = Baseline(
        model,
        np.arange(min(first, 0), max(last, 0) + 1),
        dates,
        observations,
        estimates=estimates,
        has_start=calendar is not None,
        uses_initial=False,
    )
    fits: dict[str, Fit] = {}
    notes: list[str] = []
    with progress_bar("estimating", len(model.regressions)) as bar:
        for name in _in_order(model):
            regression = model.regressions[name]
            _load(regression, baseline)
            try:
                sample = choose_sample(regression, baseline, dates)
                fits[name] = Fitting(regression, baseline, dates, sample.rows).fit()
            except InputError as error:
                raise InputError(f"{model.source}: {regression.place}: {error}") from None
            estimates |= fits[name].values
            if sample.note:
                notes.append(sample.note)
            bar.update()
    return Estimates([fits[name] for name in model.regressions], dates, [*observations.notes, *notes])


def _names_read(regression: Regression) -> list[str]:
    formulas = [regression.equation.residual, *regression.instruments.values()]
    names = dict.fromkeys(name for formula in formulas for name, _ in formula.reads)
    return [name for name in names if name not in regression.coefficients]


def _in_order(model: Model) -> list[str]:
    """An equation that reads another's coefficient comes after that one."""
    owners = {name: equation for equation, one in model.regressions.items() for name in one.coefficients}

    def earlier(equation: str) -> Iterator[str]:
        return (owners[name] for name in _names_read(model.regressions[equation]) if name in owners)

    try:
        return list(in_order(model.regressions, earlier))
    except CircleError as error:
        raise InputError(f"{model.source}: the estimate of {quoted(error.circle[0])} {error}") from None


def _load(regression: Regression, baseline: Baseline) -> None:
    names = _names_read(regression)
    for name in names:
        plain = observed_variable(name) or name
        if not baseline.knows(plain):
            raise InputError(
                f"{baseline.model.source}: {regression.equation}: {quoted(plain)} {baseline.why_unknown(plain)} "
                f"If it is to be estimated, list it under {regression.place}."
            )
    baseline.work_out(names)
