"""Testing a model's series against its matrices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._data.reading import DataSource, read_data
from .._errors import InputError, listed
from .._formula.calendar_terms import is_calendar_term
from .._formula.tree import PERIOD, is_internal
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.dates import Calendar
from .._inputs.headings import match_headings, offer
from .._model.accounts import read_accounts
from .._model.identities import ZeroSum, zero_sums
from .._model.model_file import Source, load
from .._model.observations import DataSources, data_sources
from .._model.reader import Reader, refuse, settle_doubtful_calls
from .._model.span import Timing, date_index
from .definitions import Definitions, calendar_column
from .gaps import require_tolerance
from .trial import Trial, names_in
from .variables import Variables, read_variables
from .verdict import Check

_RECONCILE = (
    "If these are published statistics, which never quite add up, sfc-ledger reconcile moves them as little as it can "
    "until they do."
)


def check(
    matrices: Source,
    series: DataSources | None = None,
    *,
    tolerance: float | None = None,
    format: CsvFormat | None = None,
    by: str | Sequence[str] = (),
) -> Check:
    """Test that every line and every sector of a model's matrices sums to zero in every period.

    `matrices` is a TOML file, or a dict of the same shape. `series` is a DataFrame, a CSV file or a workbook, with a
    row for each period and a column for each variable, or a file as a statistical office publishes it. A list of these
    is joined by date, and without any, the key `data` of the matrices names them. `by` names the column or columns that
    tell runs apart, unless they have a usual name such as `run`. `tolerance` is the largest gap that passes, in the
    units of the series. Without it, each sum is allowed what the rounding of its own figures can explain. A NaN that
    enters a sum is a fault.

    The result has `ok` and `findings`, and prints as a report. Raises `InputError` if either input cannot be read.

    >>> matrices = {"transactions": {"Wages": {"Firms": "-W", "Households": "W"},
    ...                              "Consumption": {"Firms": "C", "Households": "-C"}}}
    >>> result = sfc.check(matrices, pd.DataFrame({"period": [1, 2], "W": [80.25, 90.75], "C": [80.25, 85.5]}))
    >>> [(gap.sector, gap.period, gap.gap) for gap in result.findings]
    [('Firms', 2, -5.25), ('Households', 2, 5.25)]
    """
    require_tolerance(tolerance)
    reader = Reader(load(matrices, "matrices"), format)
    accounts = read_accounts(reader)
    sums, tables = zero_sums(accounts), reader.file.tables
    if not set(names_in(sums)) - {PERIOD}:
        nothing = "there is nothing to test: no cell under [balance_sheet] or [transactions] names a variable."
        refuse(reader.file.source, [nothing])
    has_opening = accounts.written.is_model or any(each.reach for each in sums if each.is_flow)
    calls = list(reader.parser.doubtful_calls)
    timing, definitions = Timing.of(tables), Definitions(reader)
    table = _Table(
        reader, series, definitions.with_inputs(names_in(sums)), [by] if isinstance(by, str) else by, timing, format
    )
    sums, variables = table.read(sums, definitions)
    settle_doubtful_calls(
        reader.file.source, calls, {*names_in(sums), *variables.source.headings}, timing.start is not None
    )
    untested = [each for each in sums if any(name not in variables.values for name, _ in each.reads)]
    if untested and "equations" not in tables:  # a model's own file may well speak of more than its series hold
        _refuse_untested(untested[0], variables)
    with np.errstate(all="ignore"):
        result = Trial([each for each in sums if each not in untested], variables, tolerance, has_opening).verdict()
    return replace(result, notes=(*result.notes, *table.notes, *_notes(result, untested, definitions)))


class _Table:
    """The one source, or several that are joined by date. `names` are all that may be read from it."""

    def __init__(
        self,
        reader: Reader,
        series: DataSources | None,
        names: list[str],
        by: Sequence[str] | None,
        timing: Timing,
        format: CsvFormat | None,
    ) -> None:
        self._names = [name for name in names if not is_internal(name)]
        self._by, self._per_year, self._format = by or (), timing.frequency(), format
        self.notes: list[str] = []
        if series is not None and not isinstance(series, list | tuple):
            self._source: object = series
            return
        sources = data_sources(reader.file, series)
        if not sources:
            raise InputError(f"give the series to be checked, or name their file under data in {reader.file.source}.")
        self._source = sources[0] if len(sources) == 1 else self._joined(sources)

    def read(self, sums: list[ZeroSum], definitions: Definitions) -> tuple[list[ZeroSum], Variables]:
        """The sums in terms of the table's columns, and those columns."""
        variables = None
        if any(name in definitions or is_internal(name) for name in [*self._names, *names_in(sums)]):
            variables = self._columns(self._names, optional=self._names)
            headings = variables.source.headings  # an entry of [series] comes before a column in another case
            columns = [name for name in variables.values if name in headings or not definitions.derives(name)]
            sums = definitions.written_out(sums, set(columns))
        names = [name for name in names_in(sums) if not is_internal(name)]
        needed = set(names).intersection(names_in([each for each in sums if each.matrix != "hidden"]) or names)
        if variables is None or not variables.values.keys() >= needed:
            variables = self._columns(names, optional=[name for name in names if name not in needed])
        values = {name: variables.values[name] for name in names if name in variables.values}
        for name in filter(is_calendar_term, names_in(sums)):
            values[name] = calendar_column(name, variables.timeline.periods, self._per_year, variables.source.name)
        return sums, replace(variables, values=values)

    def _columns(self, names: list[str], optional: list[str]) -> Variables:
        return read_variables(
            self._source, names, optional=set(optional), by=self._by, format=self._format, per_year=self._per_year
        )

    def _joined(self, sources: Sequence[DataSource]) -> pd.DataFrame:
        data = read_data(sources, per_year=self._per_year, format=self._format)
        self.notes += data.notes
        found = match_headings(data.names, self._names, case_matters=True)
        headings = dict.fromkeys(data.names[place] for places in found.values() for place in places)
        dates = date_index(Calendar(data.first), np.arange(data.last.number - data.first.number + 1))
        return pd.DataFrame({heading: data.column(heading) for heading in headings}, dates)


def _refuse_untested(hidden: ZeroSum, variables: Variables) -> None:
    name = next(name for name, _ in hidden.reads if name not in variables.values)
    spare = [heading for heading in variables.source.headings if heading not in variables.values]
    raise InputError(
        f"{variables.source.name}: there is no column {quoted(name)}, which the hidden equation {quoted(hidden.line)} "
        f"reads.{offer(name, spare)} Add the column, or take the equation out of `hidden`."
    )


def _notes(result: Check, untested: list[ZeroSum], definitions: Definitions) -> Iterator[str]:
    for each in untested:
        yield f"The hidden equation {quoted(each.line)} is not tested, for want of a column."
    if definitions.entries_passed_over:
        yield f"These are given twice, and a column comes before [series]: {listed(definitions.entries_passed_over)}."
    if definitions.constants_used:
        yield f"These have no column, and are taken from [parameters]: {listed(definitions.constants_used, 8)}."
    if not result.ok:
        yield _RECONCILE
