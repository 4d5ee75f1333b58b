"""All sums, at all dates, as one sparse matrix over the figures that may move."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._errors import listed
from .._formula.arrays import Floats
from .._formula.tree import Formula, Read
from .._inputs.bad_rows import quoted
from .._model.identities import ZeroSum
from .._model.reader import refuse
from .linear import NotLinearError, coefficients
from .reliability import FIXED
from .statistics import Statistics


@dataclass(frozen=True)
class Constraints:
    """`matrix` has a row for each sum at each date, and a column for each series at each date. Both go date by date.

    A row that is not tested is empty, and so is the column of a figure that may not move or that no sum reads.
    `figures` and `sds` have an entry for each column.
    """

    matrix: sparse.csr_array
    names: list[str]
    figures: Floats
    sds: Floats

    def figure(self, column: int) -> tuple[str, int]:
        """Its series, and its row in that series."""
        row, place = divmod(column, len(self.names))
        return self.names[place], row

    def by_name(self, figures: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, figures.reshape(-1, len(self.names)).T.copy(), strict=True))


def constraints_of(statistics: Statistics) -> Constraints:
    published, names, sums = statistics.published, list(statistics.reliabilities), statistics.sums
    figures = np.column_stack([published.values[name] for name in names])
    sds = np.column_stack([one.sds(published.values[name]) for name, one in statistics.reliabilities.items()])
    sds[published.periods < 0] = 0  # the result begins in period 0, so what comes before it is given
    place_of = {name: place for place, name in enumerate(names)}
    movable = {name for name, one in statistics.reliabilities.items() if one != FIXED}
    with_holes = {name for name in names if np.isnan(published.values[name]).any()}
    _require_linear(statistics, movable)

    rows, columns, entries = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
    for number, each in enumerate(sums):
        tested = np.flatnonzero(published.tested(each))
        for (name, lag), coefficient in _coefficients(each, statistics, movable, with_holes).items():
            dates = tested[(coefficient[tested] != 0) & (sds[tested - lag, place_of[name]] > 0)]
            rows.append(dates * len(sums) + number)
            columns.append((dates - lag) * len(names) + place_of[name])
            entries.append(coefficient[dates])
    shape = (len(published.periods) * len(sums), figures.size)
    matrix = sparse.csr_array((np.concatenate(entries), (np.concatenate(rows), np.concatenate(columns))), shape=shape)
    return Constraints(matrix, names, figures.ravel(), sds.ravel())


def _coefficients(each: ZeroSum, statistics: Statistics, movable: set[str], with_holes: set[str]) -> dict[Read, Floats]:
    """A hole in a fixed series is an unknown too, wherever the cell stays linear with it."""
    published, found = statistics.published, dict[Read, Floats]()
    for cell in each.cells:
        unknowns = {name for name, _ in cell.reads if name in movable or name in with_holes}
        try:
            terms = _terms(cell, unknowns, statistics)
        except NotLinearError:
            terms = _terms(cell, movable, statistics)
        for read, coefficient in terms:
            found[read] = found.get(read, np.zeros(len(published.periods))) + coefficient
    return found


def _terms(cell: Formula, unknowns: Collection[str], statistics: Statistics) -> list[tuple[Read, Floats | float]]:
    with np.errstate(all="ignore"):
        return list(coefficients(cell, unknowns, statistics.published.series.read))


def _require_linear(statistics: Statistics, movable: set[str]) -> None:
    faults = []
    for place, cell in _cells(statistics):
        try:
            _terms(cell, movable, statistics)
        except NotLinearError as error:
            faults.append(f"{place} is not linear in {listed(map(quoted, error.names))}.")
    if faults:
        advice = (
            'A cell must be linear in the series that may move. Make a rate or a price "fixed" under [reliability], '
            "or work the cell out under [series], so that it moves as one figure."
        )
        refuse(statistics.source, [*faults[:5], advice])


def _cells(statistics: Statistics) -> Iterator[tuple[str, Formula]]:
    """As they are written, and then in one currency."""
    accounts = statistics.accounts
    yield from accounts.written.formulas()
    if accounts.written.rates:
        for matrix in (accounts.balance_sheet, accounts.transactions, accounts.revaluations):
            for line, cells in matrix.items():
                for column, cell in cells.items():
                    yield f"line {quoted(line)}, sector {quoted(column)}, times its exchange rate,", cell
