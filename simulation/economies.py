"""The economies that there are, and which of them an experiment, a scenario or a stored run belongs to."""

from collections.abc import Mapping
from typing import Any

from .interface import Model
from .market.model import MarketModel
from .planned.model import PlannedModel
from .settings.choosing import Source, chosen_settings
from .settings.scenario import Scenario

MODELS: list[Model[Any]] = [PlannedModel(), MarketModel()]
"""The first is the paper's, which is meant wherever no experiment is named."""


def choose(
    source: Source, changes: Mapping[str, Any], default: Model[Any] | None = None
) -> tuple[Model[Any], dict[str, Any]]:
    """The economy of an experiment or scenario file, and what that sets, with `changes` on top."""
    by_kind = {model.scenario: model for model in MODELS}
    kind, chosen = chosen_settings(source, changes, list(by_kind), (default or MODELS[0]).scenario)
    return by_kind[kind], chosen


def model_of(scenario: Scenario) -> Model[Any]:
    return next(model for model in MODELS if type(scenario) is model.scenario)


def model_of_run(stored: Mapping[str, Any]) -> Model[Any] | None:
    """The economy whose settings a run has stored, or None for a run of another program."""
    return next((model for model in MODELS if {"inputs", *model.scenario.model_fields} <= set(stored)), None)
