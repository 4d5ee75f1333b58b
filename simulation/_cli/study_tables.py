"""What `sfc-sim experiments` prints at the end."""

from collections.abc import Iterator

import pandas as pd

from .._study.findings import judge_findings
from .._study.published import PUBLISHED, Levels
from .text_table import text_table


def study_tables(results: pd.DataFrame) -> str:
    seeds = results.groupby("variant").size().max()
    title = "Yearly means after the warm-up" + (f", over {seeds} seeds" if seeds > 1 else "")
    rows = [dict(_cells(runs)) for _, runs in results.groupby("variant", sort=False)]
    columns = max((list(row) for row in rows), key=len)
    parts = [
        title,
        text_table([name.split(":")[0] for name in columns], ([row.get(name, "") for name in columns] for row in rows)),
    ]
    findings = [
        [claim, f"{ratio.min():.3f}", f"{ratio.max():.3f}", f"{holds} of {len(ratio)}"]
        for claim, ratio, holds in judge_findings(results)
    ]
    if findings:
        parts.append(text_table(["The paper's finding", "lowest", "highest", "seeds"], findings))
    return "\n\n".join(parts)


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
