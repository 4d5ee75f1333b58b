"""What is said about a finished run, and about a study's runs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import sfc_ledger as sfc

from ..interface import Summary

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = {  # a heading, and a format
    "real_gdp": ("real GDP", ",.0f"),
    "real_gdp_a_head": ("real GDP a head", ".2f"),
    "unemployment": ("unemployment", ".1%"),
    "inflation": ("inflation", ".1%"),
    "policy_rate": ("interest", ".1%"),
    "debt_to_gdp": ("debt/GDP", ".0%"),
    "loans_to_gdp": ("loans/GDP", ".0%"),
    "bankruptcies": ("bankruptcies", ",.0f"),
    "rescues": ("rescues", ".2g"),
}
_SANE = {"unemployment": (0.02, 0.20), "inflation": (-0.05, 0.10), "debt_to_gdp": (0, 1.5)}  # in any year
_NEXT_QUERY = "select bank, min(capital_ratio), sum(write_offs) from market_by_bank group by 1 order by 1"


def _table(first: str, rows: Sequence[Mapping[Any, Any]]) -> tuple[list[str], list[list[str]]]:
    names = [name for name in _SHOWN if name in rows[0]]
    cells = [
        [str(row[first]), *("" if row[n] is None or row[n] != row[n] else format(row[n], _SHOWN[n][1]) for n in names)]
        for row in rows
    ]
    return [first, *(_SHOWN[name][0] for name in names)], cells


def summary(books: "sfc.Books") -> Summary:
    if years := books.arrow("from market_by_year").to_pylist():
        title, table = (
            f"The market economy by year, after {books.settings['warm_up']} months of warm-up",
            _table("year", years),
        )
    else:
        title = "The market economy by month (no whole year follows the warm-up)"
        table = _table("month", books.arrow("select * exclude (inflation) from market").to_pylist())
    return Summary(title, *table, list(_response(books)), _NEXT_QUERY)


def _response(books: "sfc.Books") -> Iterator[str]:
    settings = books.settings
    if (settings["rate_shift"], settings["spending_factor"]) == (0, 1):
        return
    if settings["shock_month"] >= books.periods:
        yield f"The shock is due in month {settings['shock_month']}, after the end of the run. Set shock_month."
    elif settings["counterfactual"]:
        ((output, jobs),) = map(
            dict.values,
            books.arrow(
                """select sum(s.real_gdp) / sum(b.real_gdp) - 1, avg(s.unemployment - b.unemployment)
               from market s join baseline b using (month) where month >= ?""",
                [settings["shock_month"]],
            ).to_pylist(),
        )
        yield (
            f"From month {settings['shock_month']} on, the shock changes real GDP by {output:+.1%} and unemployment by "
            f"{100 * jobs:+.1f} points, against the same seed without it."
        )


def left_range(books: "sfc.Books") -> list[str]:
    years = books.arrow("from market_by_year").to_pylist()
    faults = [
        f"{_SHOWN[name][0]} is {odd[0][name]:.0%} in year {odd[0]['year']} (sane: {low:.0%} to {high:.0%})"
        for name, (low, high) in _SANE.items()
        if (odd := [year for year in years if year[name] is not None and not low <= year[name] <= high])
    ]
    advice = "The books are right, but the model is unstable at these settings, so do not rely on its figures."
    return [f"this run has left the sane range: {'; '.join(faults)}. {advice}"] * bool(faults)


def measures(months: "pd.DataFrame") -> dict[str, float]:
    """Means, with flows at yearly rates. `unstable` is 1 for a run that leaves the sane range."""
    gdp, years = 12 * months.gdp.mean(), months.groupby("year").filter(lambda year: len(year) == 12).groupby("year")
    yearly = {"unemployment": years.unemployment.mean(), "inflation": years.inflation.last().dropna()}
    yearly["debt_to_gdp"] = years.public_debt.last() / years.gdp.sum()
    return {
        "real_gdp_a_head": 12 * (months.real_gdp / months.households).mean(),
        **{name: months[name].astype(float).mean() for name in ("unemployment", "inflation", "policy_rate")},
        "debt_to_gdp": months.public_debt.mean() / gdp,
        "loans_to_gdp": months.loans.mean() / gdp,
        "bankruptcies": 12 * months.bankruptcies.mean(),
        "rescues": 12 * months.rescues.mean(),
        "unstable": int(not all(yearly[name].between(*bounds).all() for name, bounds in _SANE.items())),
    }


def study_tables(results: "pd.DataFrame", title: str) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    variants = results.drop(columns="experiment").groupby("variant", sort=False)
    headings, rows = _table("variant", variants.mean().reset_index().to_dict("records"))
    table = pd.DataFrame(rows, columns=headings).rename(columns={"variant": "experiment"})
    if results.unstable.any():
        table["left the sane range"] = [f"{runs.unstable.sum()} of {len(runs)}" for _, runs in variants]
    return {title: table}
