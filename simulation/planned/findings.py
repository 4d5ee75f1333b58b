"""The paper's findings, each put as a ratio that can be tested on every seed."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from ..settings.planned import EXPERIMENTS


class Finding(NamedTuple):
    claim: str
    ratio: Callable[[pd.DataFrame], "pd.Series[float]"]
    """From a table with a row for each seed, and columns by measure and experiment."""
    low: float = 0
    high: float = float("inf")


def _collapse(name: str) -> Finding:
    return Finding(
        f"{name} collapses: GDP in year 20 / year 1 < 0.5",
        lambda runs: runs["last_year_gdp", name] / runs["first_year_gdp", name],
        high=0.5,
    )


def _longer_orders(name: str, long: str) -> Finding:
    return Finding(
        f"doubled duration raises C/I: {long} / {name} > 1",
        lambda runs: runs["c_over_i", long] / runs["c_over_i", name],
        low=1,
    )


def _more_failures(name: str) -> Finding:
    return Finding(
        f"more failures lower GDP: {name}-risky / {name} < 1",
        lambda runs: runs["gdp", f"{name}-risky"] / runs["gdp", name],
        high=1,
    )


def _highest(among: str, left_out: tuple[str, ...]) -> Finding:
    rivals = [("gdp", name) for name in EXPERIMENTS if name not in left_out]
    return Finding(
        f"pro-industry is highest: its GDP / the best {among} > 1",
        lambda runs: runs["gdp", "pro-industry"] / runs[rivals].max(axis=1, skipna=False),
        low=1,
    )


_FINDINGS = (
    _collapse("zero"),
    _collapse("pro-consumption"),
    Finding(
        "random is close to total: mean GDP within 5%",
        lambda runs: runs["gdp", "random"] / runs["gdp", "total"],
        0.95,
        1.05,
    ),
    _highest("of the other ten", left_out=("pro-industry",)),
    _highest("but pro-industry-long", left_out=("pro-industry", "pro-industry-long")),
    _longer_orders("regular", "regular-long"),
    _longer_orders("pro-consumption", "pro-consumption-long"),
    _longer_orders("pro-industry", "pro-industry-long"),
    _more_failures("pro-industry"),
    _more_failures("pro-industry-long"),
)


def judge_findings(results: pd.DataFrame) -> Iterator[tuple[str, "pd.Series[float]", int]]:
    """For each finding whose experiments were run: its claim, its ratio on each seed, and on how many it holds."""
    papers = results.dropna(subset="experiment").assign(c_over_i=lambda runs: runs["consumption"] / runs["investment"])
    measures = ["gdp", "first_year_gdp", "last_year_gdp", "c_over_i"]
    runs = papers.pivot_table(measures, index="seed", columns="experiment")
    for finding in _FINDINGS:
        try:
            ratio = finding.ratio(runs).dropna()
        except KeyError:
            continue
        if len(ratio):
            yield finding.claim, ratio, int(ratio.between(finding.low, finding.high, "neither").sum())
