"""One set of figures for the names in the matrices, and the test of the sums on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._check.gaps import Total, find_gaps
from .._check.verdict import Check
from .._formula.arrays import Floats, Mask, evaluate
from .._formula.series import Figures, Series
from .._formula.tree import Formula
from .._model.identities import ZeroSum
from .._model.span import Span
from .._solve.leaks import TOLERANCE


@dataclass(frozen=True)
class FigureSet:
    """Each of the `values` has a row for each of the `periods`, which begin before 0 if a cell looks back so far.

    Stocks must add up from period 0, and flows from `first_flows`.
    """

    values: Mapping[str, Floats]
    periods: NDArray[np.int64]
    span: Span
    first_flows: int

    @cached_property
    def series(self) -> Series:
        return Series(self.values, np.arange(len(self.periods)))

    def replacing(self, values: Mapping[str, Floats]) -> "FigureSet":
        return replace(self, values={**self.values, **values})

    def date(self, row: int) -> str:
        return self.span.named(int(self.periods[row]))

    def cell(self, formula: Formula) -> Floats:
        return evaluate(formula, self.series.read, len(self.periods))

    def cell_from_0(self, formula: Formula) -> Floats:
        return self.cell(formula)[self.periods >= 0]

    def tested(self, each: ZeroSum) -> Mask:
        return self.periods >= (self.first_flows if each.is_flow else 0)

    def totals(self, sums: Sequence[ZeroSum]) -> list[Total]:
        """Each is allowed what `solve` allows: a tiny share of the largest cell so far.

        A hidden equation that shares no series with the matrices may be about rates, so it is measured by itself.
        """
        gaps, sizes = [], []
        with np.errstate(all="ignore"):
            for each in sums:
                cells = np.array([self.cell(cell) for cell in each.cells])
                gaps.append(cells.sum(axis=0))
                size = np.where(self.tested(each) & np.isfinite(cells), abs(cells), 0).max(axis=0)
                sizes.append(np.maximum.accumulate(size))
        in_money = {name for each in sums if each.matrix != "hidden" for name, _ in each.reads}
        is_money = [any(name in in_money for name, _ in each.reads) for each in sums]
        nothing = np.zeros(len(self.periods))
        largest = np.max([nothing, *(size for size, money in zip(sizes, is_money, strict=True) if money)], axis=0)
        return [
            Total(each, Figures(gap, nothing), self.tested(each), TOLERANCE * (largest if money else size))
            for each, gap, size, money in zip(sums, gaps, sizes, is_money, strict=True)
        ]

    def check(self, totals: Sequence[Total]) -> Check:
        labels = [self.span.label(period) for period in self.periods.tolist()]
        findings = find_gaps(totals, self.series, labels, {None: slice(0, len(labels))})
        precision = f"a gap of up to {TOLERANCE:g} of the largest cell so far passes"
        return Check(findings, len(totals), self.span.last + 1, 1, precision)
