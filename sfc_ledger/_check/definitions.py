"""What `check` reads where the table has no column: an entry of [series], a constant parameter, or the calendar."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._formula.arrays import Floats, value_of
from .._formula.calendar_terms import calendar_series
from .._formula.indices import family_of
from .._formula.tree import Formula, number, observed_variable, spelled, variable
from .._inputs.bad_rows import quoted
from .._inputs.dates import Calendar, Date, frequency_shown, read_date
from .._model.dependence import CircleError, in_order
from .._model.identities import ZeroSum
from .._model.observations import require_other_name
from .._model.reader import Reader, refuse
from .._model.values import read_formulas, read_values
from .verdict import Label


class Definitions:
    """A derived series is written out in each cell that reads it, so that the rounding of its columns is carried on."""

    def __init__(self, reader: Reader) -> None:
        self._source = reader.file.source
        self._derived = read_formulas(reader, "series")
        reader.refuse_faults()
        self._parameters = read_values(reader, "[parameters]", reader.table("parameters"))
        self._unreadable = reader.faults[:]  # a parameter that cannot be read is just one that the series must have
        self._families = set(map(family_of, reader.table("parameters")))
        reader.faults.clear()
        self.constants_used: list[str] = []
        self.entries_passed_over: list[str] = []  # of [series], since a column has that name

    def __contains__(self, name: str) -> bool:
        return name in self._derived or name in self._parameters or self._is_of_a_family(name)

    def derives(self, name: str) -> bool:
        return name in self._derived

    def _is_of_a_family(self, name: str) -> bool:
        """Whether [parameters] means to give it, if only by a table that lacks it or cannot be read."""
        return name.endswith("]") and family_of(name) in self._families

    def with_inputs(self, names: Iterable[str]) -> list[str]:
        """These names, and all that [series] would read for them."""
        found = list(dict.fromkeys(observed_variable(name) or name for name in names))
        seen = set(found)
        for name in found:
            if isinstance(formula := self._derived.get(name), Formula):
                new = [read for read, _ in formula.reads if read not in seen]
                found += dict.fromkeys(new)
                seen.update(new)
        return found

    def written_out(self, sums: Sequence[ZeroSum], columns: Collection[str]) -> list[ZeroSum]:
        """The sums, in terms of the `columns` as far as that can be done."""

        def inputs(name: str) -> list[str]:
            formula = None if name in columns else self._derived.get(name)
            return [read for read, _ in formula.reads] if isinstance(formula, Formula) else []

        meanings: dict[str, Formula] = {}

        def meaning(read: Formula) -> Formula:
            name = observed_variable(read.name) or read.name
            return meanings.get(name, variable(name)).lagged(read.lag)

        try:
            names = dict.fromkeys(observed_variable(name) or name for each in sums for name, _ in each.reads)
            for name in in_order(names, inputs):
                formula = self._derived.get(name)
                if name in columns:
                    if isinstance(formula, Formula):
                        require_other_name(self._source, name, formula)
                        self.entries_passed_over.append(name)
                elif isinstance(formula, Formula):
                    meanings[name] = formula.replacing(meaning)
                elif np.isfinite(constant := self._constant(name, ())):
                    meanings[name] = number(constant)
                    self.constants_used.append(name)
        except CircleError as error:
            raise InputError(f"{self._source}: [series], {quoted(error.circle[0])} {error}") from None
        return [replace(each, cells=tuple(cell.replacing(meaning) for cell in each.cells)) for each in sums]

    def _constant(self, name: str, waiting: tuple[str, ...]) -> float:
        """NaN unless [parameters] gives it one value."""
        formula = self._parameters.get(name)
        if formula is None and self._is_of_a_family(name):
            refuse(self._source, self._unreadable)
            if self._parameters.is_missing_from_table(name):
                refuse(self._source, [f"{quoted(name)} has no value. {self._parameters.why_absent(name)}"])
        if not isinstance(formula, Formula) or name in waiting:
            return np.nan
        with np.errstate(all="ignore"):
            return float(value_of(formula, lambda read: self._constant(read[0], (*waiting, name))))


def calendar_column(name: str, labels: Sequence[Label], per_year: int | None, source: str) -> Floats:
    """`during`, `since` or `season`, for rows with these labels."""
    try:
        per_year = per_year or frequency_shown(labels[0])
        dates = [read_date(label, per_year) for label in labels]
    except InputError as error:
        raise InputError(f"{source}: {spelled((name, 0))} needs the date of each row, but {error}") from None
    return calendar_series(name, Calendar(Date(0, dates[0].per_year)), np.array([date.number for date in dates]))
