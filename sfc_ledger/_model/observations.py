"""A model's data: the columns of its files, and the series that [series] derives from them."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._data.data import Data
from .._data.reading import DataSource
from .._errors import InputError, listed, suggest
from .._formula.arrays import Floats, evaluate, lacking, shifted
from .._formula.calendar_terms import YEAR, calendar_series, is_calendar_term
from .._formula.tree import PERIOD, Formula, Read, observed_variable, variable
from .._inputs.bad_rows import quoted
from .._inputs.dates import Calendar, Date
from .._inputs.headings import match_headings
from .dependence import CircleError, in_order
from .model_file import ModelFile
from .values import Value, Values

DataSources = DataSource | Sequence[DataSource]


def data_sources(file: ModelFile, given: DataSources | None) -> list[DataSource]:
    """Those that are `given` replace the file's, whose paths start from its own folder."""
    written = file.tables.get("data") if given is None else given
    if written is None:
        return []
    if given is None and file.is_shipped_matrices:
        raise InputError(
            f"{file.source} comes without its data. Download {listed(path.name for path in file.named_data())}, "
            "and give their folder with --data. The matrices say where from: --copy FILE.toml saves them."
        )
    sources: list[DataSource] = []
    for source in written if isinstance(written, list | tuple) else [written]:
        if isinstance(source, pd.DataFrame):
            sources.append(source)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"data must be a file, a DataFrame or a list of these; found {source!r:.60}.")
        else:
            path = file.folder / source if given is None else source
            sources += _files_in(Path(path), file) if os.fspath(source) and Path(path).is_dir() else [path]
    return sources


def _files_in(folder: Path, file: ModelFile) -> list[Path]:
    """The files that the model names under `data`, or if it names none, all CSV files and workbooks."""
    if named := [folder / path.name for path in file.named_data() if not path.is_dir()]:
        return named
    found = sorted(path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".csv", ".xlsx"))
    if not found:
        raise InputError(f"the folder {folder} has no .csv or .xlsx file.")
    return found


def require_other_name(source: str, name: str, formula: Formula) -> None:
    """For an entry of [series] that has the name of a column."""
    if formula.reads_name(name):
        raise InputError(
            f"{source}: [series], {quoted(name)} reads the column of its own name, and a column comes before an entry "
            "of [series]. Give the derived series another name."
        )


def _with_year(derived: Values, data: Data, names: Iterable[str]) -> Values:
    """A column of dates that is headed "year" is a series too, as for a trend."""
    headings = {heading.casefold() for heading in data.date_headings}
    if "year" not in headings or "year" in map(str.casefold, data.names):
        return derived
    years: dict[str, Value] = {name: variable(YEAR) for name in names if name.casefold() == "year"}
    return replace(derived, named=years | derived.named)


class Observations:
    """Each series has a figure, or NaN, for every date from `first` to `last`. `notes` grow as series are read.

    `names` are all that the model spells. A column in another case serves only a name that has no twin among them.
    `parameters` may serve as constants in the `derived` series.
    """

    def __init__(self, data: Data, derived: Values, parameters: Values, names: Collection[str], source: str) -> None:
        self.first, self.last, self.per_year = data.first, data.last, data.per_year
        self.notes = list(data.notes)
        self._derived = _with_year(derived, data, (name for name in names if name not in parameters))
        self._data, self._parameters, self._source = data, parameters, source
        self._columns = set(data.names)
        self._other_spellings = {
            name: [data.names[position] for position in positions]
            for name, positions in match_headings(data.names, {*names, *derived}, case_matters=True).items()
            if name not in self._columns
        }
        self._series: dict[str, Floats] = {}

    @property
    def names(self) -> list[str]:
        return [*self._data.names, *self._derived]

    def __contains__(self, name: str) -> bool:
        return name in self._columns or name in self._derived or name in self._other_spellings

    def has_column(self, name: str) -> bool:
        return name in self._columns

    def series(self, name: str) -> Floats:
        if name not in self._series:
            try:
                for each in in_order([name], self._inputs):
                    if each not in self._series:
                        self._series[each] = self._worked_out(each)
            except CircleError as error:
                raise InputError(f"{self._source}: [series], {quoted(error.circle[0])} {error}") from None
        return self._series[name]

    def on(self, name: str, calendar: Calendar, periods: NDArray[np.int64]) -> Floats:
        """A new array of its figures in these periods, with NaN beyond the data."""
        series, rows = self.series(name), calendar.origin.number + periods - self.first.number
        within = (rows >= 0) & (rows < len(series))
        return np.where(within, series[np.where(within, rows, 0)], np.nan)

    def ends_before(self, name: str, date: Date) -> bool:
        """Whether the series has figures, and all of them come before this date."""
        if name not in self:
            return False
        known = np.flatnonzero(~np.isnan(self.series(name)))
        return len(known) > 0 and self.first.shifted(int(known[-1])) < date

    def last_date_of(self, name: str) -> Date:
        """Of a series that has figures."""
        return self.first.shifted(int(np.flatnonzero(~np.isnan(self.series(name)))[-1]))

    def why_missing(self, name: str, date: Date) -> str:
        """A sentence on a figure that the data lack."""
        if name not in self:
            return f"The data have no series {quoted(name)}. {self.hint_for(name, self.names)}"
        known = np.flatnonzero(~np.isnan(self.series(name)))
        if not len(known):
            return f"The series {quoted(name)} has no figure at all."
        first, last = self.first.shifted(int(known[0])), self.first.shifted(int(known[-1]))
        if date < first:
            return f"Its first figure is for {first}."
        formula = self._formula(name)
        if date > last and (formula is None or date > self.last):
            return f"Its last figure is for {last}."
        if formula is None:
            return f"It has a hole there, in {self._data.source_of(self._heading(name))}."
        for (read, lag), rows in lacking(formula, self._read).items():
            if rows[date.number - self.first.number]:
                then = date.shifted(-lag)
                further = f" {self.why_missing(read, then)}" if self._formula(read) else ""
                return f"[series] derives it from {quoted(read)}, which has no figure for {then}.{further}"
        return "Its formula in [series] divides by zero there, or has no real value."

    def _formula(self, name: str) -> Formula | None:
        """A column of that very name comes first, so that derived series can be saved and read again."""
        formula = self._derived.get(name)
        if not isinstance(formula, Formula):
            return None
        if name not in self._columns:
            return formula
        require_other_name(self._source, name, formula)
        return None

    def _inputs(self, name: str) -> Iterable[str]:
        formula = self._formula(name)
        if formula is None or name in self._series:
            return []
        reads = [observed_variable(read) or read for read, _ in formula.reads if not is_calendar_term(read)]
        for read in reads:
            if read not in self and self._constant(read) is None:
                raise InputError(f"{self._source}: [series], {quoted(name)}: {self._why_unreadable(read)}")
        return [read for read in reads if read in self]

    def _why_unreadable(self, name: str) -> str:
        if name == PERIOD:
            return '"period" counts from the start, and data do not depend on that. Read it in the equation itself.'
        if name in self._parameters:
            return f"the parameter {quoted(name)} is no plain number, and only those can serve there."
        return f"the data have no column {quoted(name)}. {self.hint_for(name, self.names)}"

    def hint_for(self, name: str, known: Iterable[str]) -> str:
        """A sentence on a name that is no series."""
        if name in self._data.date_headings:
            return "The column of that name gives the dates, so it is no series. For a trend, add another column."
        return suggest(name, known)

    def _constant(self, name: str) -> float | None:
        value = self._parameters.get(name)
        return value.number if isinstance(value, Formula) and value.action == "number" else None

    def _worked_out(self, name: str) -> Floats:
        formula = self._formula(name)
        if formula is not None:
            values = evaluate(formula, self._read, self.last.number - self.first.number + 1)
            return np.where(np.isfinite(values), values, np.nan)
        heading = self._heading(name)
        if heading != name:
            self.notes.append(f"{quoted(name)} is read from the column {quoted(heading)}.")
        return self._data.column(heading)

    def shadowed_entries(self) -> list[str]:
        """The entries of [series] that were read from a column of their name instead."""
        return [name for name in self._series if name in self._columns and name in self._derived]

    def _heading(self, name: str) -> str:
        if name in self._columns:
            return name
        heading, *rivals = self._other_spellings[name]
        if rivals:
            raise InputError(
                f"the data have no column {quoted(name)}, and both {quoted(heading)} and {quoted(rivals[0])} could be "
                "meant. Spell it as the data do."
            )
        return heading

    def _read(self, read: Read) -> Floats | float:
        name, lag = observed_variable(read[0]) or read[0], read[1]
        if is_calendar_term(name):
            rows = np.arange(self.last.number - self.first.number + 1)
            return calendar_series(name, Calendar(self.first), rows - lag)
        if name in self:
            return shifted(self._series[name], lag)
        return self._constant(name) or 0.0
