"""What is to be reconciled: the matrices, the figures as they were published, and their reliabilities."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._booking.entries import require_roles
from .._errors import InputError, listed, suggest
from .._estimate.estimating import observe
from .._formula.arrays import Floats
from .._formula.tree import PERIOD, Formula, is_internal, observed_variable
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._model.accounts import Accounts, draw_up
from .._model.baseline import Baseline
from .._model.dependence import in_order
from .._model.equations import read_equations
from .._model.identities import ZeroSum, zero_sums
from .._model.matrices import read_matrices
from .._model.model import Model
from .._model.model_file import Source, load
from .._model.observations import DataSources, Observations
from .._model.reader import Reader, refuse
from .._model.regressions import read_regressions
from .._model.span import Span, Timing
from .._model.values import Values, read_formulas, read_values
from .figures import FigureSet
from .reliability import FREE, Reliability, read_reliabilities


@dataclass(frozen=True)
class Statistics:
    """`reliabilities` has one for each series in the matrices. Any other name that they read is a parameter.

    `untouched` are the further series that the result carries along, so that it can serve as the data of a model.
    """

    name: str
    source: str
    accounts: Accounts
    sums: list[ZeroSum]
    published: FigureSet
    reliabilities: dict[str, Reliability]
    untouched: dict[str, Floats]
    observations: Observations
    notes: list[str]

    def why_missing(self, name: str, row: int) -> str:
        calendar = self.published.span.calendar
        assert calendar
        return self.observations.why_missing(name, calendar.date(int(self.published.periods[row])))


def read_statistics(
    matrices: Source, data: DataSources | None, start: object, end: object, format: CsvFormat | None
) -> Statistics:
    reader = Reader(load(matrices, "matrices"), format)
    model = _without_equations(reader)
    sums = zero_sums(model.accounts)
    names = list(dict.fromkeys(name for each in sums for name, _ in each.reads))
    plain = [name for name in names if name != PERIOD and not is_internal(name)]
    parameters = [name for name in plain if name in model.parameters]
    series = [name for name in plain if name not in model.parameters]
    if not series:
        refuse(model.source, ["there is nothing to reconcile: no cell of the matrices names a series."])
    reliabilities = read_reliabilities(reader, series, parameters)
    reader.refuse_faults()

    timing = Timing.of(reader.file.tables, start, end)
    observations = observe(model, data, timing, format)
    if observations is None:
        raise InputError(f'{model.source} has no data. Give --data FILE, or data = "FILE" at the top of the file.')
    refuse(model.source, _absent_series(reliabilities, observations))
    span = _span(timing, observations, end_is_given=end is not None)
    earliest = min((1 if each.is_flow else 0) - each.reach for each in sums)
    baseline = Baseline(model, np.arange(min(earliest, 0), span.last + 1), span.calendar, observations)
    baseline.values |= {name: baseline.data(name) for name in series}
    baseline.work_out(names)

    values = {name: np.broadcast_to(baseline.values[name], len(baseline.periods)) for name in names}
    published = FigureSet(values, baseline.periods, span, first_flows=1)
    if _tests_first_row(reader, sums, published):
        published = replace(published, first_flows=0)
    untouched = {name: baseline.column(name) for name in parameters if not isinstance(baseline.values[name], float)}
    untouched |= {name: baseline.data(name) for name in _read_by_equations(model, names, observations)}
    notes = [*observations.notes, *baseline.notes]
    if twice := [name for name in parameters if name in observations]:
        notes.append(f"These are read from the data, but are fixed, since [parameters] names them: {listed(twice, 8)}.")
    if others := [name for name in untouched if name not in parameters]:
        notes.append(f"These are in no sum, and stay in the series as they were published: {listed(others, 8)}.")
    return Statistics(
        model.name, model.source, model.accounts, sums, published, reliabilities, untouched, observations, notes
    )


def _without_equations(reader: Reader) -> Model:
    """Each stock is held to its flows, as in a model, whether or not the file has equations or [stocks]."""
    written = replace(read_matrices(reader), is_model=True)
    reader.refuse_faults()
    model = Model(
        reader=reader,
        equations={},
        regressions={},
        parameters=read_values(reader, "[parameters]", reader.table("parameters")),
        initial=Values("[initial]"),
        derived=read_formulas(reader, "series"),
        extensions=Values("[extend]"),
        scenarios={},
        accounts=draw_up(written, reader.faults),
        opens_as_sfcr=False,
    )
    reader.refuse_faults()
    require_roles(model.accounts, model.source)
    return model


def _absent_series(reliabilities: dict[str, Reliability], observations: Observations) -> Iterator[str]:
    absent = [name for name, one in reliabilities.items() if name not in observations and one != FREE]
    for name in absent[:5]:
        yield f"the data have no series {quoted(name)}. {suggest(name, observations.names)}"
    if absent[5:]:
        yield f"Nor do they have {listed(absent[5:], 8)}."
    if absent:
        yield 'To have a series worked out from the sums, make it "free" under [reliability].'


def _span(timing: Timing, observations: Observations, end_is_given: bool) -> Span:
    """A model's own end may lie in its forecast, so the data end it sooner."""
    if observations.first == observations.last:
        raise InputError(
            f"the data have only {observations.first}. The first row gives the opening stocks, so two are needed."
        )
    if timing.start is None:
        timing = replace(timing, start=str(observations.first.shifted(1)))
    span = timing.span(observations.last)
    if end_is_given:
        return span
    return replace(span, last=min(span.last, replace(timing, end=None, periods=None).span(observations.last).last))


def _tests_first_row(reader: Reader, sums: list[ZeroSum], published: FigureSet) -> bool:
    """`check` tests the flows of a first row if nothing marks it as an opening. The result must pass that too."""
    tables, flows = reader.file.tables, [each for each in sums if each.is_flow]
    if "equations" in tables or "stocks" in tables or any(each.reach for each in flows):
        return False
    first = published.periods == 0
    return not any(np.isnan(published.values[name][first]).any() for each in flows for name, _ in each.reads)


def _read_by_equations(model: Model, in_sums: list[str], observations: Observations) -> list[str]:
    """The columns that only the file's equations need. A fault in the equations is for `solve` to report."""
    if "equations" not in model.reader.file.tables:
        return []
    equations = read_equations(model.reader)
    formulas = [equation.residual for equation in equations.values()]
    for regression in read_regressions(model.reader, equations).values():
        formulas += regression.instruments.values()
    reconciled = set(in_sums)

    def inputs(name: str) -> list[str]:
        formula = model.derived.get(name)
        if name in reconciled or not isinstance(formula, Formula) or observations.has_column(name):
            return []
        return [read for read, _ in formula.reads]

    names = in_order((observed_variable(name) or name for one in formulas for name, _ in one.reads), inputs)
    return [name for name in names if name in observations and name not in reconciled and not inputs(name)]
