"""What a modeller reads first about a solution."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._check.verdict import Check, counted
from .model import Model

_MOST_SERIES = 10


def main_series(model: Model, scenarios: Sequence[str]) -> list[str]:
    """Output, the flows that make up GDP, one variable for each stock, and what the scenarios change."""
    written, equations = model.accounts.written.cells, model.equations
    flows = [cells for line, cells in written["transactions"].items() if line in model.roles]
    names = [name for name in equations if name in ("Y", "GDP", "gdp")]
    for cells in flows:
        names += [cell.reads[0][0] for cell in cells.values() if len(cell.reads) == 1][:1]
    for cells in written["balance_sheet"].values():
        names += [cell.reads[-1][0] for cell in cells.values() if cell.reads][:1]
    names = [name for name in dict.fromkeys(names) if name in equations]
    shocked = [shock.parameter for scenario in scenarios for shock in model.scenarios[scenario]]
    others = [] if written["balance_sheet"] and names else [name for name in equations if name not in names]
    return [*[*names, *others][:_MOST_SERIES], *dict.fromkeys(shocked)]


def summary(model: Model, scenarios: Sequence[str], is_steady: bool, series: pd.DataFrame, check: Check) -> str:
    last = len(series) - 1
    starts = [shock.first for scenario in scenarios for shock in model.scenarios[scenario]]
    around = (min(starts) - 1, min(starts), min(starts) + 5) if starts else (2, 5, last // 2)
    periods = sorted({period for period in (0, 1, *around, last) if 0 <= period <= last})
    table = series.loc[periods, main_series(model, scenarios)].T.map(_figure)
    variant = f", scenario {' + '.join(scenarios)}" * bool(scenarios) + ", from its stationary state" * is_steady
    heading = f"Solved {model.name}{variant}: {counted(len(model.equations), 'equation')}, periods 0 to {last}."
    return f"{heading}\n{check}\n\n{table.to_string()}"


def _figure(value: float) -> str:
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.4g}"
    return f"{value:,.{max(0, 4 - int(np.floor(np.log10(abs(value))))) if value else 0}f}"
