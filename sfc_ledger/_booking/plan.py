"""What is to be booked: a chart, and the entries that each period posts."""

from dataclasses import dataclass
from typing import NamedTuple

from .._chart.chart import Chart
from .._formula.arrays import Floats

BySector = dict[str, Floats]


class Entry(NamedTuple):
    """One transaction a period. `gain` is what each unit of it adds to the agent's `stock`."""

    kind: str
    agent: str
    counterparty: str | None
    amounts: Floats
    is_paid: bool = False  # whether the agent pays its counterparty through the clearing
    stock: str | None = None
    gain: int = 1
    is_mirrored: bool = False  # whether the counterparty's stock falls by as much


@dataclass
class Plan:
    chart: Chart
    entries: list[Entry]
    levels: dict[str, BySector]  # of each stock
    hubs: dict[str, str]  # the sector with the largest position in each stock, with which the others deal
    real: set[str]
    clearing: str
