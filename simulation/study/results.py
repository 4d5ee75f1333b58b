"""A study's results: each run's series, and its means after the warm-up."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import pandas as pd

from ..economies import model_of
from .plan import Member


def series_of(member: Member) -> pd.DataFrame:
    series = pd.read_parquet(member.series_file)
    return series.astype({name: float for name in series if isinstance(series[name].iloc[0], Decimal)})


def results_of(members: Sequence[Member]) -> pd.DataFrame:
    """A row for each run. A run that ends within its warm-up is averaged whole."""
    return pd.DataFrame(map(_result, members))


def _result(member: Member) -> dict[str, object]:
    scenario = member.scenario
    counted = series_of(member)[scenario.counted_months.start :]
    labels = {"variant": member.variant, "seed": scenario.seed, "experiment": member.experiment}
    return {**labels, **model_of(scenario).measures(counted, scenario)}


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
    months, scenario = member.scenario.counted_months, member.scenario
    notes = ["within the warm-up"] * (months.start < scenario.warm_up)
    notes += ["scaled up to a year"] * (len(months) < scenario.periods_per_year)
    span = f"months {months[0]} to {months[-1]}" if len(months) > 1 else f"month {months[0]}"
    return span + f" ({', '.join(notes)})" * bool(notes)
