"""What was moved, and whether moves of that size can be believed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._check.verdict import counted
from .._formula.tree import Formula, total
from .._model.accounts import Accounts
from .._model.matrices import is_net_worth
from .figures import FigureSet
from .statistics import Statistics

_CHANCE_OF_3_SDS = 0.0027
_NEVER_BY_CHANCE = 6  # sds


def adjustments_of(statistics: Statistics, reconciled: FigureSet) -> pd.DataFrame:
    """The figures that moved, by absolute sds; then the free ones, which have no sd; then those that were filled in."""
    published, names = statistics.published, list(statistics.reliabilities)
    from_0 = published.periods >= 0
    before = np.column_stack([published.values[name][from_0] for name in names])
    after = np.column_stack([reconciled.values[name][from_0] for name in names])
    sds = np.column_stack([one.sds(published.values[name][from_0]) for name, one in statistics.reliabilities.items()])
    periods, places = np.nonzero((before != after) & ~np.isnan(after))
    before, after, sds = before[periods, places], after[periods, places], sds[periods, places]
    in_sds = np.where(np.isinf(sds), np.nan, (after - before) / sds)
    frame = pd.DataFrame(
        {
            "date": published.span.index()[periods],
            "variable": np.array(names, object)[places],
            "published": before,
            "reconciled": after,
            "change": after - before,
            "sds": in_sds,
        }
    )
    order = np.lexsort((-np.nan_to_num(abs(after - before)), -np.nan_to_num(abs(in_sds), nan=-1), np.isnan(before)))
    return frame.iloc[order].reset_index(drop=True)


@dataclass(frozen=True)
class Tally:
    """Counts of figures. `weighted` are those that moved and have an sd."""

    weighted: int
    free: int
    filled_in: int
    over_3_sds: int
    changed_sign: int
    became_0: int
    largest_sds: float
    sum_of_squares: float

    @classmethod
    def of(cls, adjustments: pd.DataFrame) -> "Tally":
        sds, published, reconciled = adjustments.sds.dropna().abs(), adjustments.published, adjustments.reconciled
        return cls(
            weighted=len(sds),
            free=int(published.notna().sum()) - len(sds),
            filled_in=int(published.isna().sum()),
            over_3_sds=int((sds > 3).sum()),
            changed_sign=int((np.sign(published) * np.sign(reconciled) < 0).sum()),
            became_0=int((published.notna() & (reconciled == 0)).sum()),
            largest_sds=float(sds.max()) if len(sds) else 0.0,
            sum_of_squares=float((sds**2).sum()),
        )

    @property
    def is_credible(self) -> bool:
        """If the reliabilities are right, a move is no larger on average than the error that it corrects."""
        by_chance = _CHANCE_OF_3_SDS * self.weighted
        return self.largest_sds <= _NEVER_BY_CHANCE and self.over_3_sds <= by_chance + 3 * np.sqrt(by_chance)

    def verdict(self) -> str:
        if not self.weighted:
            return ""
        if self.is_credible:
            return "Moves of this size are within the reliabilities."
        return (
            f"This result is not to be believed.\n{counted(self.over_3_sds, 'figure')} moved by over 3 sds, the "
            f"furthest by {self.largest_sds:,.1f}, so the gaps are larger than the reliabilities allow. Look for a "
            "missing or wrong cell, say under [reliability] which series are doubtful, or use --keep-published."
        )


def net_worths(accounts: Accounts) -> dict[str, Formula]:
    """Each sector's, from the line for it if the balance sheet has one, and else as the sum of its stocks."""
    lines = [line for line in accounts.balance_sheet if is_net_worth(line)]
    cells: dict[str, list[Formula]] = {}
    for line in lines or accounts.stocks:
        for column, cell in accounts.balance_sheet[line].items():
            cells.setdefault(accounts.written.sector(column), []).append(-cell if lines else cell)
    return {sector: total(parts) for sector, parts in cells.items()}
