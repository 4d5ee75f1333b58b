"""The paper's economy, as runs and studies see it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import sfc_ledger as sfc

from ..interface import Economy, Model, Summary
from ..settings.inputs import Inputs
from ..settings.planned import PlannedScenario
from .economy import PlannedEconomy
from .report_figures import comparison_figures
from .setup import set_up
from .summary import summary

if TYPE_CHECKING:
    import pandas as pd


class PlannedModel(Model[PlannedScenario]):
    scenario = PlannedScenario
    chart = Path(__file__).with_name("chart.toml")
    series = "economy"

    def prepare(self, scenario: PlannedScenario, inputs: Inputs) -> Callable[["sfc.Ledger"], Economy]:
        return partial(PlannedEconomy, setup=set_up(scenario, inputs))

    def summary(self, books: "sfc.Books") -> Summary:
        return summary(books)

    def measures(self, months: "pd.DataFrame", scenario: PlannedScenario) -> dict[str, float]:
        from .study_tables import measures  # it loads pandas, which a single run does without

        return measures(months, scenario)

    def study_tables(self, results: "pd.DataFrame", title: str) -> dict[str, "pd.DataFrame"]:
        from .study_tables import study_tables

        return study_tables(results, title)

    def study_figures(self) -> list["sfc.Figure"]:
        return comparison_figures()
