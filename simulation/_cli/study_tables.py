"""The tables of `sfc-sim experiments`, as text cells for the terminal and the report alike."""

from collections.abc import Iterator

import pandas as pd

from .._study.findings import judge_findings
from .._study.published import PUBLISHED, Levels


def study_tables(results: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By title."""
    seeds = int(results.groupby("variant").size().max())
    tables = {"Yearly means after the warm-up" + f", over {seeds} seeds" * (seeds > 1): _levels(results)}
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
