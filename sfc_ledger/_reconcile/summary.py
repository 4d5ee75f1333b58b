"""How a reconciliation prints."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from .._check.verdict import Check, Gap, counted
from .adjustments import Tally, net_worths
from .discrepancies import discrepancy_sector, is_booked
from .figures import FigureSet
from .statistics import Statistics
from .wording import amount, place_of, table

_MOST_ROWS = 5
_WIDTH = 120


def summary(statistics: Statistics, result: FigureSet, adjustments: pd.DataFrame, check: Check, is_kept: bool) -> str:
    span, gaps = result.span, gaps_as_published(statistics)
    heading = (
        f"{statistics.name}: {len(statistics.reliabilities):,} series in {counted(len(statistics.sums), 'sum')}, "
        f"{span.named(1)} to {span.named(span.last)}, with opening stocks of {span.named(0)}."
    )
    parts = [[heading], _gaps_before(gaps)]
    if is_kept:
        parts.append(_what_was_kept(statistics, gaps))
    else:
        tally = Tally.of(adjustments)
        parts += [_largest_moves(adjustments), _net_worth(statistics, result), _counts(tally)]
    parts.append([str(check)])
    return "\n\n".join(filter(None, map("\n".join, parts)))


def gaps_as_published(statistics: Statistics) -> list[Gap]:
    """The largest first. A sum with a missing figure has no gap at that date."""
    published = statistics.published
    totals = [total.only_where(np.isfinite(total.figures.value)) for total in published.totals(statistics.sums)]
    return sorted(published.check(totals).findings, key=lambda gap: -abs(gap.largest_gap))


def _gaps_before(gaps: Sequence[Gap]) -> Iterator[str]:
    if not gaps:
        yield "As published, no sum has a gap."
        return
    yield f"As published, {counted(len(gaps), 'sum')} did not hold. The largest gaps were:"
    yield from _gap_table(gaps[:_MOST_ROWS])


def _gap_table(gaps: Sequence[Gap]) -> Iterator[str]:
    return table([[place_of(gap), str(gap.largest_period), amount(gap.largest_gap)] for gap in gaps], text_columns=2)


def _what_was_kept(statistics: Statistics, gaps: Sequence[Gap]) -> Iterator[str]:
    accounts = statistics.accounts
    only_listed = [gap for gap in gaps if not is_booked(gap, accounts)]
    yield "No figure was changed, so the series still have those gaps." if gaps else "No figure was changed."
    if len(only_listed) < len(gaps):
        yield from textwrap.wrap(
            f'In the books, the sector "{discrepancy_sector(accounts)}" takes the gap of each line, a line of that '
            "name takes the gap of each column, and a stock's unexplained change is a revaluation.",
            _WIDTH,
        )
    if only_listed:
        yield "These gaps are not booked or tested, since books derive net worth and other totals themselves:"
        yield from _gap_table(only_listed)


def _largest_moves(adjustments: pd.DataFrame) -> Iterator[str]:
    """Of each series only the largest, since one series' dates would fill the table."""
    moved = adjustments.dropna(subset="published")
    by_sds = moved.dropna(subset="sds").drop_duplicates("variable").head(_MOST_ROWS)
    by_amount = moved.iloc[np.argsort(-moved.change.abs(), kind="stable")].drop_duplicates("variable").head(_MOST_ROWS)
    for words, shown in (("in sds", by_sds), ("in amount", by_amount.drop(by_sds.index, errors="ignore"))):
        if len(shown):
            yield f"The largest adjustments {words}:" if shown is by_sds else f"Other large adjustments, {words}:"
            rows = [
                [
                    name,
                    str(date),
                    amount(before),
                    amount(after),
                    amount(change),
                    "free" if np.isnan(sds) else f"{sds:.1f}",
                ]
                for date, name, before, after, change, sds in shown.to_numpy()
            ]
            yield from table([["variable", "date", "published", "reconciled", "change", "sds"], *rows], text_columns=2)


def _net_worth(statistics: Statistics, result: FigureSet) -> Iterator[str]:
    rows = []
    for sector, formula in net_worths(statistics.accounts).items():
        before, after = float(statistics.published.cell(formula)[-1]), float(result.cell(formula)[-1])
        if before != after:
            change = f"{(after - before) / abs(before):+.2%}" if abs(before) > 0 else ""
            rows.append((abs(after), [sector, amount(before), amount(after), change]))
    if rows:
        largest = [row for _, row in sorted(rows, key=lambda row: -row[0])[: 2 * _MOST_ROWS]]
        yield f"Net worth in {result.span.named(result.span.last)}:"
        yield from table([["sector", "published", "reconciled", "change"], *largest], text_columns=1)


def _counts(tally: Tally) -> Iterator[str]:
    moved = tally.weighted + tally.free
    if moved:
        yield (
            f"{counted(moved, 'figure')} moved: {tally.over_3_sds:,} by over 3 sds, {tally.changed_sign:,} changed "
            f"sign and {tally.became_0:,} became 0. The sum of squared sds is {amount(tally.sum_of_squares)}."
        )
    else:
        yield "No figure moved."
    if tally.filled_in:
        yield f"The sums gave {counted(tally.filled_in, 'missing figure')}."
    for sentences in tally.verdict().splitlines():
        yield from textwrap.wrap(sentences, _WIDTH, break_on_hyphens=False)
    if tally.free:
        yield f"That says nothing of the {counted(tally.free, 'free figure')} that moved, which have no sd."
