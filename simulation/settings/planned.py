"""The settings of the paper's economy, and its eleven experiments."""

from typing import Any, Self

from pydantic import Field, model_validator

from .scenario import Scenario

EXPERIMENTS: dict[str, dict[str, Any]] = {
    "zero": {"policy": "zero"},
    "total": {"policy": "total"},
    "random": {"policy": "random"},
    "regular": {},
    "regular-long": {"duration_factor": 2},
    "pro-consumption": {"tilt": -0.8},
    "pro-consumption-long": {"tilt": -0.8, "duration_factor": 2},
    "pro-industry": {"tilt": 0.8},
    "pro-industry-long": {"tilt": 0.8, "duration_factor": 2},
    "pro-industry-risky": {"tilt": 0.8, "failure_rate": 0.10},
    "pro-industry-long-risky": {"tilt": 0.8, "duration_factor": 2, "failure_rate": 0.10},
}


class PlannedScenario(Scenario):
    """The defaults are the `regular` experiment."""

    economy = "planned"
    experiments = EXPERIMENTS

    policy: str = "proportional"
    tilt: float = Field(default=0.0, gt=-1, lt=1)
    wage: float = Field(default=1.0, ge=0, le=1_000_000)
    cost_of_capital: float = Field(default=0.10, ge=0, le=100)
    min_share_sold: float = Field(default=0.75, ge=0, le=1)
    price_coefficient: float = Field(default=1.0, ge=0, le=100)
    capital_inflation: float = Field(default=0.0, gt=-1, le=100)
    firms_file: str | None = None
    orders_file: str | None = None

    @model_validator(mode="after")
    def _one_source_of_margin(self) -> Self:
        if self.markup and self.price_coefficient != 1:
            raise ValueError("price_coefficient must be 1 while markup is true. Set markup to false to use it")
        return self
