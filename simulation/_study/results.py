"""A study's results: each run's series, and its means after the warm-up."""

from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from .plan import Member

_FLOWS = ["gdp", "consumption", "investment", "imports"]
_STOCKS = ["labour", "capital", "work_in_progress"]


def series_of(member: Member) -> pd.DataFrame:
    series = pd.read_parquet(member.series_file)
    return series.astype({name: float for name in series if isinstance(series[name].iloc[0], Decimal)})


def results_of(members: Sequence[Member]) -> pd.DataFrame:
    """A row for each run. Flows are at yearly rates. A run that ends within its warm-up is averaged whole."""
    return pd.DataFrame(map(_result, members))


def _result(member: Member) -> dict[str, object]:
    scenario, series = member.scenario, series_of(member)
    counted = series[member.counted_months.start :]
    year = scenario.periods_per_year
    return {
        "variant": member.variant,
        "seed": scenario.seed,
        "experiment": member.experiment,
        **{name: counted[name].mean() * year for name in _FLOWS},
        **{name: counted[name].mean() for name in _STOCKS},
        "first_year_gdp": counted["gdp"][:year].mean() * year,
        "last_year_gdp": counted["gdp"][-year:].mean() * year,
    }
