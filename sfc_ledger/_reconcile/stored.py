"""What the run of a reconciliation holds beside its postings: both sets of figures, and plots of what was moved."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._booking.booking import Run, menu_of_series
from .._formula.arrays import Floats
from .._run.figure import Figure
from .adjustments import Tally
from .statistics import Statistics

_SECTION = "What was moved"


def run_of(
    statistics: Statistics, series: pd.DataFrame, published: pd.DataFrame, adjustments: pd.DataFrame, is_kept: bool
) -> Run:
    span = statistics.published.span
    periods = series.index.get_indexer(pd.Index(adjustments.date))
    order = np.argsort(periods, kind="stable")
    bounds = np.searchsorted(periods[order], np.arange(span.last + 2))
    columns = {name: adjustments[name].to_numpy()[order] for name in adjustments.columns if name != "date"}
    gaps = _largest_gaps(statistics)

    def records(period: int) -> Iterator[tuple[str, Mapping[str, ArrayLike]]]:
        first, end = bounds[period], bounds[period + 1]
        if first < end:
            yield "adjustments", {name: column[first:end] for name, column in columns.items()}
        yield "published_gaps", {"matrix": np.array(list(gaps), object), "gap": [one[period] for one in gaps.values()]}

    settings = {"matrices": statistics.name, "keep_published": is_kept}
    tables = {"variables": series, "published_variables": published}
    figures = list(_figures(series, adjustments))
    return Run(span.last, span.calendar, span.periods_per_year, settings, tables, figures, records)


def _largest_gaps(statistics: Statistics) -> dict[str, list[float]]:
    """For each matrix and period, the size of the largest gap in the published figures."""
    published, largest = statistics.published, dict[str, Floats]()
    for total in published.totals(statistics.sums):
        size = np.where(total.failing, np.nan_to_num(abs(total.figures.value)), 0)[published.periods >= 0]
        largest[total.sum.matrix] = np.maximum(largest.get(total.sum.matrix, 0), size)
    return {matrix: sizes.tolist() for matrix, sizes in largest.items()}


def _figures(series: pd.DataFrame, adjustments: pd.DataFrame) -> Iterator[Figure]:
    moved, tally = adjustments.dropna(subset="published"), Tally.of(adjustments)
    if tally.weighted:
        yield Figure(
            section=_SECTION,
            title="The largest moves, in sds",
            caption=f"Each series' largest move, as a multiple of its standard deviation. {tally.verdict()}",
            style="bars",
            unit="standard deviations",
            sql=_largest("sds"),
        )
    if len(moved):
        yield Figure(
            section=_SECTION,
            title="The largest moves, in amount",
            caption="Each series' largest move: the reconciled figure less the published one.",
            style="bars",
            unit="the series' units",
            sql=_largest("change"),
        )
    yield Figure(
        section=_SECTION if len(adjustments) else "What did not add up",
        title="Gaps as published",
        caption="The size of the largest gap in each matrix, and between a stock's change and its flows.",
        unit="currency units",
        sql="select period, matrix, gap from published_gaps order by period, matrix",
    )
    if not len(adjustments):
        yield menu_of_series("variables", None, str(series.columns[0]), "Any series, as it was published.")
        return
    first = moved.variable.iloc[int(moved.change.abs().argmax())] if len(moved) else adjustments.variable[0]
    caption = "Any series as it was reconciled. The baseline is that series as it was published."
    yield menu_of_series("variables", "published_variables", str(first), caption).model_copy(
        update={"section": _SECTION}
    )


def _largest(column: str) -> str:
    return f"""\
select variable, {column}
from (select variable, {column}, row_number() over (partition by variable order by abs({column}) desc, period) as place
      from adjustments
      where {column} is not null) ranked
where place = 1
order by abs({column}) desc, variable
limit 12"""
