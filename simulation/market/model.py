"""The market economy, as runs and studies see it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import sfc_ledger as sfc

from ..interface import Economy, Model, Summary
from ..settings.inputs import Inputs
from ..settings.market import MarketScenario
from .economy import MarketEconomy, ShockedEconomy
from .figures import comparison_figures
from .opening import compute_opening
from .results import left_range, measures, study_tables, summary

if TYPE_CHECKING:
    import pandas as pd


class MarketModel(Model[MarketScenario]):
    scenario = MarketScenario
    chart = Path(__file__).with_name("chart.toml")
    series = "market"

    def prepare(self, scenario: MarketScenario, inputs: Inputs) -> Callable[["sfc.Ledger"], Economy]:
        economy = ShockedEconomy if scenario.has_shock and scenario.counterfactual else MarketEconomy
        return partial(economy, opening=compute_opening(scenario, inputs))

    def summary(self, books: "sfc.Books") -> Summary:
        return summary(books)

    def warnings(self, books: "sfc.Books") -> list[str]:
        return left_range(books)

    def measures(self, months: "pd.DataFrame", scenario: MarketScenario) -> dict[str, float]:
        return measures(months)

    def study_tables(self, results: "pd.DataFrame", title: str) -> dict[str, "pd.DataFrame"]:
        return study_tables(results, title)

    def study_figures(self) -> list["sfc.Figure"]:
        return comparison_figures()
