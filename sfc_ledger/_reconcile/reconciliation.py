"""From published statistics to series that add up, and to their books."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._booking.booking import book
from .._booking.entries import booking_notes, plan_books
from .._check.verdict import Check
from .._errors import InputError, require
from .._formula.arrays import Floats
from .._inputs.csv_format import CsvFormat
from .._model.identities import zero_sums
from .._model.model_file import Source
from .._model.observations import DataSources
from .._printing import printable
from .adjustments import adjustments_of
from .discrepancies import is_booked, with_discrepancies
from .missing import require_values
from .statistics import Statistics, read_statistics
from .stored import run_of
from .summary import summary

if TYPE_CHECKING:
    from .._books.books import Books


class Reconciliation:
    """The result of `reconcile`. Print it to see the largest gaps and adjustments, and whether they are plausible.

    `series` has a column for each series in the matrices, and a row for each date from the one before the start. It can
    be the `data` of a model with the same matrices. `check` is the verdict on what is booked.

    `adjustments` has date, variable, published, reconciled, change and sds, which is the change in standard deviations.
    The figures that moved come first, by absolute sds. Free figures, which have no sds, follow, and those that were
    missing come last.
    """

    def __init__(self, statistics: Statistics, keep_published: bool, out: str | os.PathLike[str] | None) -> None:
        self._statistics, self._is_kept, self._out = statistics, keep_published, out
        self._accounts, self._figures, sums = statistics.accounts, statistics.published, statistics.sums
        notes = list(statistics.notes)
        if keep_published:
            advice = "--keep-published fills nothing in. Give a figure, or other dates with --start and --end."
            require_values(statistics, self._figures, advice)
            self._accounts = with_discrepancies(statistics.accounts, self._figures)
            sums = [each for each in zero_sums(self._accounts) if is_booked(each, self._accounts)]
        else:
            require("scipy", "data")
            from .stone import reconciled_figures

            self._figures, of_solving = reconciled_figures(statistics)
            notes += of_solving
        notes += booking_notes(self._accounts, self._figures.cell_from_0)
        self.series: pd.DataFrame = self._frame(self._figures.values)
        self.adjustments: pd.DataFrame = adjustments_of(statistics, self._figures)
        check = self._figures.check(self._figures.totals(sums))
        self.check: Check = replace(check, notes=tuple(dict.fromkeys(notes)))

    @cached_property
    def books(self) -> "Books | None":
        """The reconciled figures as `Books`, for statements and SQL. None if there is no transactions matrix.

        Beside the usual views they have `variables`, `published_variables`, `published_gaps` and, if anything moved,
        `adjustments`.
        """
        statistics = self._statistics
        if not (self._accounts.transactions and self.check.ok):
            return None
        plan = plan_books(self._accounts, self._figures.cell_from_0, statistics.source)
        published = self._frame(statistics.published.values)
        return book(plan, run_of(statistics, self.series, published, self.adjustments, self._is_kept), self._out)

    def __repr__(self) -> str:
        return printable(summary(self._statistics, self._figures, self.adjustments, self.check, self._is_kept))

    def _frame(self, values: Mapping[str, Floats]) -> pd.DataFrame:
        columns = {name: values[name] for name in self._statistics.reliabilities} | self._statistics.untouched
        rows = np.column_stack(list(columns.values()))[self._figures.periods >= 0]
        return pd.DataFrame(rows, self._figures.span.index(), list(columns))


def require_bookable(statistics: Statistics, out: str | os.PathLike[str] | None) -> None:
    if out is not None and not statistics.accounts.transactions:
        raise InputError(
            f"{statistics.source} has no [transactions], so there are no books for --out. Give --series FILE.csv."
        )


def reconcile(
    matrices: Source,
    data: DataSources | None = None,
    *,
    start: int | str | pd.Period | None = None,
    end: int | str | pd.Period | None = None,
    keep_published: bool = False,
    out: str | os.PathLike[str] | None = None,
    format: CsvFormat | None = None,
) -> Reconciliation:
    """Move published figures as little as possible until they add up, and book them: in memory, or in the folder `out`.

    `matrices` is a TOML file, a dict of the same shape, or "US" for the Federal Reserve's integrated accounts. `data`
    is a file, a folder, a DataFrame or a list of these, and replaces the matrices' own key `data`. `start` is the first
    date with flows, by default the data's second; the date before it gives the opening stocks. `end` is the last date.

    The result makes the sum of ((new − published) ÷ sd)² least, with the sds of the table [reliability]. Missing
    figures are filled in where the sums determine them. With `keep_published` no figure changes, and the books get a
    sector and a line "Discrepancy" for the gaps.

    Raises `InputError` for a missing figure that the sums do not determine, for fixed figures that contradict each
    other, and for a cell that is not linear in the series that may move.

    >>> matrices = {"transactions": {"Rent": {"Tenants": "-paid", "Owners": "received"},
    ...                              "Wages": {"Tenants": "wages", "Owners": "-wages"}}, "reliability": {"*": 1}}
    >>> data = pd.DataFrame({"year": [2000, 2001], "paid": [9, 10], "received": [9, 13], "wages": [9, 13]})
    >>> sfc.reconcile(matrices, data).series.paid.round(6).tolist()
    [9.0, 12.0]
    """
    statistics = read_statistics(matrices, data, start, end, format)
    require_bookable(statistics, out)
    result = Reconciliation(statistics, keep_published, out)
    if out is not None:
        _ = result.books
    return result
