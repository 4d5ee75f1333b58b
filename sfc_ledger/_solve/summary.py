"""What a modeller reads first about a solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from .. import _notebook
from .._check.verdict import Check, counted
from .._model.model import Model
from .job import Job
from .path import Path

_MOST_SERIES = 10


@dataclass
class Summary:
    """`tables` hold text, and go by their captions. The first has none."""

    heading: str
    check: Check
    tables: dict[str, pd.DataFrame]

    def __str__(self) -> str:
        tables = [f"{caption}\n{table.to_string()}".removeprefix("\n") for caption, table in self.tables.items()]
        return "\n\n".join([f"{self.heading}\n{self.check}", *tables])

    def html(self) -> str:
        parts = [_notebook.heading(self.heading), _notebook.paragraph(str(self.check))]
        for caption, table in self.tables.items():
            if caption:
                parts.append(_notebook.paragraph(caption))
            parts.append(_notebook.table(table))
        return _notebook.output(*parts)


def main_series(model: Model, shocked: Sequence[str] = ()) -> list[str]:
    """Output, the flows that make up GDP, one variable for each stock, and what the scenarios change."""
    written, equations = model.accounts.written, model.equations
    names = [name for name in equations if name in ("Y", "GDP", "gdp")] or [name for name in equations if name == "y"]
    for line, cells in written.cells["transactions"].items():
        if line in written.roles:
            names += [cell.reads[0][0] for cell in cells.values() if len(cell.reads) == 1][:1]
    for cells in written.cells["balance_sheet"].values():
        names += [cell.reads[-1][0] for cell in cells.values() if cell.reads][:1]
    names = [name for name in names if name in equations]
    if not (names and written.cells["balance_sheet"]):
        names += [*model.regressions, *equations]
    return list(dict.fromkeys([*list(dict.fromkeys(names))[:_MOST_SERIES], *shocked[:_MOST_SERIES]]))


def summary(job: Job, path: Path, check: Check, fit: pd.DataFrame, bands: pd.DataFrame | None) -> Summary:
    span, shocks = job.span, path.given.shocks
    names, first_shock = main_series(job.model, shocks.names), shocks.first_period
    around = (2, 5, span.last // 2) if first_shock is None else (first_shock - 1, first_shock, first_shock + 5)
    periods = sorted({period for period in (0, 1, *around, span.last) if 0 <= period <= span.last})
    tables = {"": path.frame().iloc[periods][names].T.map(_figure)}
    errors = fit.set_index("variable").rename_axis(index=None).reindex(names).dropna()
    if len(errors) and (job.scenarios or not job.track):
        tables["The solution less the data:"] = errors.map(_figure).assign(n=errors.n.astype(int))
    if bands is not None:
        last = bands.drop_duplicates("variable", keep="last").set_index("variable").rename_axis(index=None)
        shown = last.loc[[name for name in names if name in last.index], ["mean", "sd", "q05", "q50", "q95"]]
        tables[f"The replications in {span.named(span.last)}:"] = shown.map(_figure)
    return Summary(_heading(job), check, tables)


def _heading(job: Job) -> str:
    span, words = job.span, [f"Solved {job.model.name}"]
    if job.scenarios:
        words.append(f"scenario {' + '.join(job.scenarios)}")
    if job.steady_state:
        words.append("from its stationary state")
    if job.static:
        words.append("with every lag from the data")
    if job.track:
        words.append("tracking the data")
    equations = counted(len(job.model.equations), "equation")
    if job.estimates is not None:
        equations += f" ({len(job.model.regressions):,} estimated)"
    dates = f"{span.label(1)} to {span.label(span.last)}" if span.calendar else f"periods 0 to {span.last}"
    return f"{', '.join(words)}: {equations}, {dates}."


def _figure(value: float) -> str:
    """With five digits."""
    if math.isnan(value):
        return ""
    if not value:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.4g}"
    return f"{value:,.{max(0, 4 - math.floor(math.log10(abs(value))))}f}"
