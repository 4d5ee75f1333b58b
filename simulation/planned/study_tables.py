"""What `sfc-sim experiments` measures in each run, and its tables, as text for the terminal and the report alike."""

from collections.abc import Iterator

import pandas as pd

from ..settings.planned import PlannedScenario
from .findings import judge_findings
from .published import PUBLISHED, Levels

_FLOWS = ["gdp", "consumption", "investment", "imports"]
_STOCKS = ["labour", "capital", "work_in_progress"]


def measures(months: pd.DataFrame, scenario: PlannedScenario) -> dict[str, float]:
    """Means, with flows at yearly rates."""
    year = scenario.periods_per_year
    return {
        **{name: months[name].mean() * year for name in _FLOWS},
        **{name: months[name].mean() for name in _STOCKS},
        "first_year_gdp": months["gdp"][:year].mean() * year,
        "last_year_gdp": months["gdp"][-year:].mean() * year,
    }


def study_tables(results: pd.DataFrame, title: str) -> dict[str, pd.DataFrame]:
    """By title: the means, under the one given, and the paper's findings."""
    tables = {title: _levels(results)}
    findings = [
        [claim, f"{ratio.min():.3f}", f"{ratio.max():.3f}", f"{holds} of {len(ratio)}"]
        for claim, ratio, holds in judge_findings(results)
    ]
    if findings:
        tables["The paper's findings"] = pd.DataFrame(findings, columns=["finding", "lowest", "highest", "holds on"])
    return tables


def _levels(results: pd.DataFrame) -> pd.DataFrame:
    rows = [dict(_cells(runs)) for _, runs in results.groupby("variant", sort=False)]
    columns = max((list(row) for row in rows), key=len)
    return pd.DataFrame(rows, columns=columns).fillna("").rename(columns=lambda name: name.split(":")[0])


def _cells(runs: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """A heading, made unique after a colon, and its cell. Published figures stand beside the paper's own settings."""
    ours = Levels(*runs[list(Levels._fields)].mean())
    published = PUBLISHED.get(runs["experiment"].iloc[0])
    yield "experiment", runs["variant"].iloc[0]
    for index, heading in enumerate(("GDP", "C", "I")):
        yield heading, f"{ours[index]:,.0f}"
        if heading == "GDP" and len(runs) > 1:
            yield "sd", f"{runs['gdp'].std():,.0f}"
        if published:
            yield f"paper:{heading}", f"{published[index]:,.0f}"
            yield f"gap:{heading}", f"{ours[index] / published[index] - 1:+.1%}"
    yield "C/I", f"{ours.consumption / ours.investment:.2f}" if ours.investment else ""
    if published:
        yield "paper:C/I", f"{published.consumption / published.investment:.2f}"
