"""The settings of the market economy, and its experiments. Rates of interest and inflation are yearly."""

from typing import Any, Self

from pydantic import Field, model_validator

from .scenario import Scenario

EXPERIMENTS: dict[str, dict[str, Any]] = {
    "market": {},
    "market-risky": {"failure_rate": 0.10},
    "market-long": {"duration_factor": 2},
    "market-rate-rise": {"rate_shift": 0.02},
    "market-spending-cut": {"spending_factor": 0.9},
}


class MarketScenario(Scenario):
    """The defaults are the `market` experiment."""

    economy = "market"
    experiments = EXPERIMENTS

    firms: int | None = Field(default=1_000, ge=1, le=50_000_000)
    input_output_file: str | None = None

    normal_unemployment: float = Field(default=0.08, ge=0, le=0.9)
    inflation_target: float = Field(default=0.02, ge=-0.5, le=1)
    wage_response: float = Field(default=0.4, ge=0, le=10)
    neutral_rate: float = Field(default=0.03, ge=0, le=1)
    taylor: float = Field(default=1.5, ge=0, le=100)

    spend_income: float = Field(default=0.6, ge=0, le=1)
    rate_effect: float = Field(default=2.0, ge=0, le=100)
    benefit: float = Field(default=0.5, ge=0, le=10)
    government_share: float = Field(default=0.2, ge=0, lt=1)
    fiscal_response: float = Field(default=3.0, ge=0, le=100)
    opening_debt: float = Field(default=0.6, ge=0, le=100)

    target_leverage: float = Field(default=0.3, ge=0, le=1)
    max_leverage: float = Field(default=0.5, gt=0, le=100)
    payout_months: float = Field(default=12.0, ge=1)
    opening_use: float = Field(default=0.75, ge=0.1, le=1)
    stock_cover: float = Field(default=4.0, ge=0, le=1_000)
    stock_months: float = Field(default=36.0, ge=1)
    expectation_months: float = Field(default=6.0, ge=1)
    use_months: float = Field(default=36.0, ge=1)

    banks: int = Field(default=5, ge=1, le=10_000)
    spread: float = Field(default=0.02, ge=0, le=1)
    min_capital: float = Field(default=0.08, gt=0, le=1)
    target_capital: float = Field(default=0.10, ge=0, le=1)
    reserve_ratio: float = Field(default=0.05, ge=0, le=1)

    shock_month: int = Field(default=120, ge=0)
    rate_shift: float = Field(default=0.0, ge=-1, le=1)
    spending_factor: float = Field(default=1.0, ge=0, le=100)
    counterfactual: bool = True

    @property
    def has_shock(self) -> bool:
        return (self.rate_shift, self.spending_factor) != (0, 1)

    def without_shock(self) -> Self:
        return self.model_copy(update={"rate_shift": 0.0, "spending_factor": 1.0})

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.periods_per_year != 12:
            raise ValueError("periods_per_year must be 12 in the market economy, whose rules are monthly")
        if self.max_leverage < self.target_leverage:
            raise ValueError(
                "max_leverage must be at least target_leverage, because a bankrupt firm's debt is written down to "
                "target_leverage"
            )
        return self
