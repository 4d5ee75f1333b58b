"""All that runs, studies and the command need of an economy. economies.py lists those that there are."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

import sfc_ledger as sfc

from .settings.inputs import Inputs
from .settings.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

_S = TypeVar("_S", bound=Scenario)


class Economy(Protocol):
    """A running economy. Every rank has one, and makes the same calls."""

    def run_month(self, month: int) -> None: ...

    def close_month(self, month: int) -> None:
        """Close the ledger's period, with all that a resumed run needs."""


class Summary(NamedTuple):
    """What `sfc-sim run` prints at the end: a table, notes below it, and a query to try."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]
    next_query: str


class Model(ABC, Generic[_S]):
    """An economy's settings and chart, how it starts, and how its results are shown."""

    scenario: type[_S]
    chart: Path
    series: str
    """A view with a row for each `month`. A study keeps it also of the runs whose books it drops."""

    @abstractmethod
    def prepare(self, scenario: _S, inputs: Inputs) -> Callable[["sfc.Ledger"], Economy]:
        """Read and check every input, writing nothing, and return what starts the economy on a ledger.

        In period 0 that adds the agents, views, audits and figures. In a later one it restores the saved state.
        """

    @abstractmethod
    def summary(self, books: "sfc.Books") -> Summary: ...

    def warnings(self, books: "sfc.Books") -> list[str]:
        """Reasons not to trust a finished run."""
        return []

    @abstractmethod
    def measures(self, months: "pd.DataFrame", scenario: _S) -> dict[str, float]:
        """One run's figures in a study's results.csv, from the rows of `series` after the warm-up."""

    @abstractmethod
    def study_tables(self, results: "pd.DataFrame", title: str) -> dict[str, "pd.DataFrame"]:
        """Tables of text, by title. `results` has a row for each run: variant, seed, experiment and its measures."""

    @abstractmethod
    def study_figures(self) -> list["sfc.Figure"]:
        """The figures that compare a study's runs. They read only `series`."""
