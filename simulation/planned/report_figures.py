"""The model's figures: those stored in each run for its report, and those that compare the runs of a study."""

from pathlib import Path
from typing import Any

import sfc_ledger as sfc

_QUERIES = Path(__file__).parent / "figures"
_PAPER, _BEYOND = "The paper's figures", "Beyond the paper"

_STORED: dict[str, dict[str, Any]] = {
    "planner": {
        "section": _PAPER,
        "title": "The planner, by month",
        "caption": "Investment goods. Requests are this month's, and the rest last month's.",
        "unit": "currency units (quantity: units of capital)",
        "x_unit": "month",
    },
    "national_accounts": {
        "section": _PAPER,
        "title": "National accounts, by year",
        "caption": "Whole years after the warm-up: each year's flows, and its opening and closing inventories.",
        "unit": "currency units",
    },
    "losses_by_duration": {
        "section": _BEYOND,
        "title": "Losses from failures, by duration",
        "caption": "Work in progress written off over the whole run, by the length of the order that failed.",
        "style": "bars",
        "unit": "currency units",
        "x_unit": "duration of the order, months",
    },
    "losses_by_class": {
        "section": _BEYOND,
        "title": "Losses from failures, by class",
        "caption": "An order that fails loses its earlier months' work, so one-month orders write nothing off.",
        "style": "bars",
        "unit": "% of the value produced",
        "x_unit": "class of firm",
    },
    "idle_factors": {
        "section": _BEYOND,
        "title": "Idle labour and capital",
        "caption": "Workers and capital that firms pay for and no running order uses.",
        "unit": "% of what firms have",
        "x_unit": "month",
    },
    "queues": {
        "section": _BEYOND,
        "title": "Queues",
        "caption": "Orders that firms have accepted and not yet started, by class of firm.",
        "style": "bars",
        "unit": "waiting orders",
        "x_unit": "month",
    },
    "income_split": {
        "section": _BEYOND,
        "title": "Wages, capital and profit",
        "caption": "Profit is what value added leaves after wages, capital compensation and the cost of wear.",
        "style": "bars",
        "total": "value_added",
        "unit": "currency units per month",
        "x_unit": "month",
    },
    "store_and_imports": {
        "section": _BEYOND,
        "title": "The planner's store and imports",
        "caption": "Investment goods bought and not handed out. What the store lacks for a delivery is imported.",
        "unit": "currency units",
        "x_unit": "month",
    },
}

# A title, an aggregate of a year's rows of `economy`, its unit, and a caption.
_COMPARED = {
    "Output and its uses": (
        ("GDP", "sum(gdp)", "currency units per year", "Firms' value added, net of failed production."),
        ("Consumption", "sum(consumption)", "currency units per year", "Consumption goods that the planner bought."),
        ("Investment", "sum(investment)", "currency units per year", "Investment goods that the planner bought."),
        (
            "Consumption ÷ investment",
            "sum(consumption) / nullif(sum(investment), 0)",
            "ratio",
            "How the planner's purchases divide between the two kinds of goods.",
        ),
    ),
    "Labour and capital": (
        ("Employment", "avg(labour)", "workers", "The year's mean."),
        ("Capital", "avg(capital)", "currency units", "The year's mean, at cost."),
        (
            "Idle labour",
            "100.0 * sum(idle_labour) / nullif(sum(idle_labour + active_labour), 0)",
            "% of paid workers",
            "Workers that no running order uses.",
        ),
        ("Profit", "sum(profit)", "currency units per year", "Value added less the costs of labour and capital."),
    ),
    "Time in production, and the planner": (
        ("Losses from failures", "sum(lost_value)", "currency units per year", "Work in progress written off."),
        ("Queues", "avg(waiting_orders)", "waiting orders", "Orders accepted and not yet started: the year's mean."),
        ("The planner's store", "avg(store)", "currency units", "Investment goods bought and not handed out."),
        ("Imports", "sum(imports)", "currency units per year", "What the planner handed out and its store lacked."),
    ),
}
_BY_YEAR = """\
-- Whole years after the warm-up. The first is known to be whole once a second has begun.
select year, {measure} as "{title}"
from economy
where year is not null and (select max(year) from economy) > 1
group by year
having count(*) = (select count(*) from economy where year = 1)
order by year"""


def store_figures(ledger: sfc.Ledger) -> None:
    for name, words in _STORED.items():
        ledger.add_figure(sfc.Figure(sql=(_QUERIES / f"{name}.sql").read_text("utf-8"), **words))


def comparison_figures() -> list[sfc.Figure]:
    """They read only the view `economy`, which a study keeps also of the runs whose books it drops."""
    return [
        sfc.Figure(
            title=title, sql=_BY_YEAR.format(measure=measure, title=title), unit=unit, caption=caption, section=section
        )
        for section, measures in _COMPARED.items()
        for title, measure, unit, caption in measures
    ]
