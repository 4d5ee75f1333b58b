"""Testing a solution's accounts, in floats, before anything is rounded."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._check.gaps import Total, add_up, find_gaps
from .._check.verdict import Check, Gap
from .._errors import InputError, listed
from .._formula.arrays import Floats, Mask, lacking
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .._model.baseline import SFCR_PLACEHOLDER
from .._model.identities import ZeroSum, zero_sums
from .magnitudes import Magnitudes
from .path import Path

TOLERANCE = 1e-10  # of the largest cell so far
_SFCR_DUST = 1_000 * SFCR_PLACEHOLDER


def find_leaks(path: Path, tolerance: float | None) -> Check:
    given, share = path.given, TOLERANCE if tolerance is None else tolerance
    sums = zero_sums(given.model.accounts)
    with np.errstate(all="ignore"):
        tester = _Tester(path, sums, share)
        totals = [total for each in sums if (total := tester.doubtful(each))]
        labels = [given.span.label(period) for period in path.periods.tolist()] if totals else []
        findings = find_gaps(totals, path.series, labels, {None: slice(0, len(path.periods))})
    precision = f"a gap of up to {share:g} of the largest cell so far passes" if sums else ""
    advice = _advice(path, findings, float(tester.largest[-1]))
    return Check(findings, len(sums), given.span.last + 1, 1, precision, tuple(advice))


class _Tester:
    """`largest` is the largest sum of money in any cell, up to each row."""

    def __init__(self, path: Path, sums: Sequence[ZeroSum], share: float) -> None:
        self._path, self._share = path, share
        self._dust = _SFCR_DUST if path.given.model.opens_as_sfcr else 0.0
        self._terms_of_cells: set[str] | None = None
        self._sums = sums
        sizes = [self._largest_cell(each) for each in sums if self._is_money(each)]
        self.largest = np.maximum.accumulate(np.max([np.zeros(len(path.periods)), *sizes], axis=0))

    def doubtful(self, each: ZeroSum) -> Total | None:
        """None if the sum plainly holds. Otherwise it is added up again, with a bound on the error of floats."""
        tested, gap = self._tested(each), np.sum([self._path.cell(cell) for cell in each.cells], axis=0)
        size = self.largest if self._is_money(each) else np.maximum.accumulate(self._largest_cell(each))
        if (abs(gap) <= self._share * size + self._dust)[tested].all():
            return None
        self._require_figures(each, tested)
        if not self._is_money(each):
            size = np.maximum.accumulate(np.fmax(size, self._magnitude(each)))
        (total,), _ = add_up([each], self._path.series, self._tested)
        return total.allowing(self._share * size + self._dust)

    def _tested(self, each: ZeroSum) -> Mask:
        return self._path.periods >= (1 if each.is_flow else 0)

    def _largest_cell(self, each: ZeroSum) -> Floats:
        sizes = abs(np.array([self._path.cell(cell) for cell in each.cells]))
        return np.asarray(np.where(self._tested(each) & np.isfinite(sizes), sizes, 0).max(axis=0))

    def _is_money(self, each: ZeroSum) -> bool:
        """A hidden equation is in money if it adds up something that a cell does. It may as well be about rates."""
        if each.matrix != "hidden":
            return True
        if self._terms_of_cells is None:
            cells = (cell for one in self._sums if one.matrix != "hidden" and one.sector is None for cell in one.cells)
            self._terms_of_cells = {name for cell in cells for name in _summed_names(cell)}
        return any(name in self._terms_of_cells for cell in each.cells for name in _summed_names(cell))

    def _magnitude(self, each: ZeroSum) -> Floats:
        magnitudes = Magnitudes(self._path.equations_in_order, self._path.series.read)
        sizes = [np.broadcast_to(magnitudes.of(cell), len(self.largest)) for cell in each.cells]
        return np.asarray(np.where(self._tested(each), np.max(sizes, axis=0), 0))

    def _require_figures(self, each: ZeroSum, tested: Mask) -> None:
        given = self._path.given
        for cell in each.cells:
            for (name, lag), rows in lacking(cell, self._path.series.read).items():
                if (rows & tested).any():
                    period = int(self._path.periods[rows & tested][0])
                    written = given.model.accounts.written.formulas()
                    place = next(place for place, one in written if one.reads_name(name))
                    raise InputError(
                        f"{given.model.source}, {given.span.named(period)}: {place} "
                        f"reads {given.missing(name, period - lag)}"
                    )


def _summed_names(cell: Formula) -> Iterator[str]:
    return (term.name for _, term in cell.terms() if term.action == "variable")


def _advice(path: Path, findings: tuple[Gap, ...], largest: float) -> Iterator[str]:
    if not findings:
        return
    given, first = path.given, findings[0]
    period = next(period for period in range(given.span.last + 1) if given.span.label(period) == first.period)
    if period == 0 and given.has_data:
        yield (
            "The opening stocks in the data do not add up. sfc-ledger reconcile moves published figures as little as "
            "it can until they do, and its --series file can then serve as the data."
        )
    elif period == 0:
        yield (
            "The opening stocks do not add up. In [initial], derive the dependent ones with formulas, such as "
            'Hs = "Hh", rather than giving rounded figures.'
        )
    if causes := _interventions(path, findings):
        yield causes
    elif period == 0:
        return
    elif all(gap.matrix == "stocks" for gap in findings if gap.period == first.period):
        yield (
            "If the stock's price changes, give the holding gain under [revaluations]. If a line of [transactions] "
            "changes it without reading its d(X), list that line under [stocks]."
        )
    elif period > 100 and abs(first.gap) < 2 * first.allowed and largest:
        worst = max(abs(gap.largest_gap) for gap in findings) / largest
        yield (
            "The gap creeps up, as the error of floats does when it compounds with interest. "
            f"It reaches {worst:.1g} of the largest cell. If that is harmless, give a --tolerance above it."
        )


def _interventions(path: Path, findings: tuple[Gap, ...]) -> str | None:
    """The add-factors and the equations set aside in the first period whose flows leak, the likeliest first."""
    given = path.given
    labels = {label for gap in findings for label in gap.periods}
    period = next((period for period in range(1, given.span.last + 1) if given.span.label(period) in labels), None)
    if period is None:
        return None
    gaps = [abs(gap.gap) for gap in findings if gap.period == given.span.label(period)]
    added = {name: float(series[period]) for name, series in path.add_factors().items()}
    least = min(gap.allowed for gap in findings) / 100
    added = {name: one for name, one in added.items() if abs(one) > min(least, 1e-12 * abs(path.column(name)[period]))}

    def unlikeliness(name: str) -> tuple[bool, bool]:
        is_the_gap = any(abs(abs(added[name]) - gap) <= 1e-6 * gap for gap in gaps)
        return not is_the_gap, name in given.model.regressions

    names = sorted(added, key=unlikeliness)
    if names and not unlikeliness(names[0])[0]:
        names = [name for name in names if not unlikeliness(name)[0]]
    causes = []
    if names:
        causes.append("the add-factor on " + listed((f"{quoted(name)} ({added[name]:.6g})" for name in names), 5))
    if regime := given.shocks.regimes.get(period):
        causes += (
            [f"setting aside the equation of {listed(map(quoted, regime.set_aside), 5)}"] if regime.set_aside else []
        )
    if not causes:
        return None
    return (
        f"A likely cause is {', or '.join(causes)}, in {given.span.named(period)}. An add-factor on an identity, or an "
        "identity set aside, makes money appear or vanish. If it comes from --track, the data do not add up: "
        "see sfc-ledger reconcile."
    )
