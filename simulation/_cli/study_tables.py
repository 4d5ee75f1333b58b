"""The tables of `sfc-sim experiments`, as text cells for the terminal and the report alike."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from .._study.findings import judge_findings
from .._study.plan import Member
from .._study.published import PUBLISHED, Levels


def means_title(members: Sequence[Member], changes: Mapping[str, object]) -> str:
    """Names the months that are averaged, the number of seeds, and what the command line sets in every run."""
    by_variant = {member.variant: _months(member) for member in members}
    spans: dict[str, list[str]] = {}
    for variant, span in by_variant.items():
        spans.setdefault(span, []).append(variant)
    months = "; ".join(span + f" for {', '.join(names)}" * (len(spans) > 1) for span, names in spans.items())
    seeds = len(members) // len(by_variant)
    settings = ", ".join(f"{key}={str(v).lower() if isinstance(v, bool) else v}" for key, v in changes.items())
    return (
        f"Yearly means of {months}" + f", over {seeds} seeds" * (seeds > 1) + f", all with {settings}" * bool(changes)
    )


def _months(member: Member) -> str:
    months, scenario = member.counted_months, member.scenario
    notes = ["within the warm-up"] * (months.start < scenario.warm_up)
    notes += ["scaled up to a year"] * (len(months) < scenario.periods_per_year)
    span = f"months {months[0]} to {months[-1]}" if len(months) > 1 else f"month {months[0]}"
    return span + f" ({', '.join(notes)})" * bool(notes)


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
