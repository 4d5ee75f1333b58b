"""A run whose settings and inputs have been read and checked, and of which nothing is written yet."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sfc_ledger as sfc

from ..economies import model_of
from ..interface import Economy
from ..settings.inputs import Inputs
from ..settings.scenario import Scenario


class Prepared(NamedTuple):
    scenario: Scenario
    settings: dict[str, Any]  # as the run stores them
    start: Callable[["sfc.Ledger"], Economy]


def prepare(scenario: Scenario, csv_format: "sfc.CsvFormat | None" = None, policy: object = None) -> Prepared:
    inputs = Inputs(scenario, csv_format, policy)
    start = model_of(scenario).prepare(scenario, inputs)
    return Prepared(scenario, inputs.stored_settings(), start)
