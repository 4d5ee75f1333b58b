"""The settings that every economy has. Each economy's own class adds the rest, and its named experiments."""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field


class Scenario(BaseModel):
    """Every setting of one run."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    economy: ClassVar[str]
    """Its name in messages: "the planned economy"."""
    experiments: ClassVar[dict[str, dict[str, Any]]]
    """What each experiment changes. No two economies have an experiment of the same name."""

    months: int = Field(default=264, ge=1, le=1_000_000)
    warm_up: int = Field(default=24, ge=0, le=1_000_000)
    seed: int = Field(default=1, ge=0, lt=2**63)
    firms: int | None = Field(default=None, ge=1, le=1_000_000_000)
    duration_factor: int = Field(default=1, ge=1, le=100)
    failure_rate: float = Field(default=0.05, ge=0, le=1)
    periods_per_year: int = Field(default=12, ge=1, le=1_000_000)
    tolerance: float = Field(default=0.10, ge=0, le=100)
    capacity_margin: float = Field(default=0.2, gt=-1, le=100)
    min_order_share: float = Field(default=0.25, ge=0, le=1)
    markup: bool = True
    classes_file: str | None = None

    @property
    def counted_months(self) -> range:
        """Those after the warm-up, or all of a run that ends within it."""
        return range(self.warm_up if self.months > self.warm_up else 0, self.months)


def names_a_file(key: str) -> bool:
    """Such a setting is a path, relative to its scenario file. A resumed run compares the contents, not the path."""
    return key.endswith("_file")
