"""Testing a solution's accounts, in floats, before anything is rounded."""

from collections.abc import Iterator

import numpy as np

from .._check.accounts import Accounts
from .._check.gaps import add_up, find_gaps
from .._check.identities import zero_sums
from .._check.verdict import Check, Gap
from .._formula.series import Series

TOLERANCE = 1e-10  # of the largest cell so far


def find_leaks(accounts: Accounts, series: Series, tolerance: float | None) -> Check:
    sums, share, periods = zero_sums(accounts), TOLERANCE if tolerance is None else tolerance, len(series.age)
    with np.errstate(all="ignore"):
        totals, largest = add_up(sums, series, lambda each: series.age >= each.is_flow)
        allowed = share * np.maximum.accumulate(largest)
        findings = find_gaps(
            [total.allowing(allowed) for total in totals], series, range(periods), {None: slice(0, periods)}
        )
    precision = f"a gap of up to {share:g} of the largest cell so far passes" if sums else ""
    return Check(findings, len(sums), periods, 1, precision, tuple(_advice(findings, float(largest.max()))))


def _advice(findings: tuple[Gap, ...], largest: float) -> Iterator[str]:
    if not findings:
        return
    if findings[0].period == 0:
        yield (
            "The opening stocks do not add up. In [initial], derive the dependent ones with formulas, such as "
            'Hs = "Hh", rather than giving rounded figures.'
        )
    elif all(gap.matrix == "stocks" for gap in findings if gap.period == findings[0].period):
        yield (
            "If the stock's price changes, give the holding gain under [revaluations]. If a line of [transactions] "
            "changes it without reading its d(X), list that line under [stocks]."
        )
    elif int(findings[0].period) > 100 and abs(findings[0].gap) < 2 * findings[0].allowed:
        worst = max(abs(gap.largest_gap) for gap in findings) / largest
        yield (
            "The gap creeps up, as the error of floats does when it compounds with interest. "
            f"It reaches {worst:.1g} of the largest cell. If that is harmless, give a --tolerance above it."
        )
