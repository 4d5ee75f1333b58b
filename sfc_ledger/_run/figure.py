"""A figure that a model stores in its run, for the report to draw. It is data: a query and some words."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from .._errors import InputError, suggest


class Figure(BaseModel):
    """A plot for the report: an SQL query, and how to draw its rows.

    The first column is the x axis, and each of the others is a series. Where the series are not known beforehand,
    select three columns: x, the series' name as text, and its value.

    `bars` are stacked, and the series that `total` names is drawn over them as a line. `unit` is the title of the y
    axis, and `x_unit` that of the x axis. Figures of one `section` stand together under that heading.

    With `menu`, the reader picks one series at a time. More SELECTs may say more about each series, by its name:

    - `baseline` and `observed` have the shape of `sql`. They are drawn beside it, as a dashed line and as dots.
    - `bands` has x, the series' name, the band's name, and its low and high ends. They are drawn as a fan.
    - `notes` has the series' name and a text. Each row is a paragraph above the plot.
    - `table` has the series' name, and then any columns. Its rows are a table above the plot.

    Give it to `sfc.report`, or save it in a run with `ledger.add_figure`. `title` is its heading, and `caption` any
    text that goes with it. `style` is "lines" or "bars".

    >>> figure = sfc.Figure(title="Demand", sql="select period, consumption, investment from gdp", style="bars")
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    title: str = Field(min_length=1, max_length=200)
    sql: str = Field(min_length=1, max_length=100_000)
    style: Literal["lines", "bars"] = "lines"
    total: str = Field(default="", max_length=200)
    unit: str = Field(default="", max_length=200)
    x_unit: str = Field(default="", max_length=200)
    caption: str = Field(default="", max_length=2_000)
    section: str = Field(default="", max_length=200)
    menu: bool = False
    baseline: str = Field(default="", max_length=100_000)
    observed: str = Field(default="", max_length=100_000)
    bands: str = Field(default="", max_length=100_000)
    notes: str = Field(default="", max_length=100_000)
    table: str = Field(default="", max_length=100_000)

    @model_validator(mode="wrap")
    @classmethod
    def _explain(cls, content: object, build: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return build(content)
        except ValidationError as error:
            fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"])) or "content"
        if fault["type"] == "extra_forbidden":
            raise InputError(f'a figure has no "{key}". {suggest(key, cls.model_fields)}')
        if fault["type"] == "missing":
            raise InputError(f"a figure needs its {key}.")
        raise InputError(f"a figure's {key} is wrong. {fault['msg']}; found {fault['input']!r:.60}.")
