"""A figure that a model stores in its run, for the report to draw. It is data: a query and some words."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Figure(BaseModel):
    """The query's first column is the x axis, and each of the others is a series."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str
    sql: str
    style: Literal["lines", "bars"] = "lines"
    unit: str = ""
    caption: str = ""
