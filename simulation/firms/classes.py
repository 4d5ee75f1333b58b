"""The classes of firms: the paper's table, or the one in a `classes_file`."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats, Ints, Mask
from ..settings.input_table import InputTable
from ..settings.inputs import Inputs
from ..settings.scenario import Scenario

MOST_WORKERS = 1_000_000_000
MOST_CAPITAL = 1_000_000_000
LONGEST_ORDER = 10_000


@dataclass(frozen=True)
class Classes:
    """One value for each class, in the columns of the authors' firm-features.csv."""

    share: Floats
    min_labour: Ints
    max_labour: Ints
    min_capital: Floats
    max_capital: Floats
    min_duration: Ints
    max_duration: Ints
    recipe: Floats
    productivity: Floats
    largest_order: Floats
    useful_life: Floats
    markup: Floats
    min_review_interval: Ints
    max_review_interval: Ints
    makes_investment_goods: Mask

    def __len__(self) -> int:
        return len(self.share)

    def split(self, firms: int) -> Ints:
        """Firms in each class: by largest remainder, ties to the lower class, and no class left empty."""
        if firms < len(self):
            raise sfc.InputError(f"firms must be at least {len(self)}, one for each class, but is {firms}.")
        shares = [Fraction(str(share)) for share in self.share]
        quotas = [share * firms / sum(shares) for share in shares]
        counts = np.array([int(quota) for quota in quotas])
        by_remainder = sorted(range(len(self)), key=lambda index: -(quotas[index] % 1))
        counts[by_remainder[: firms - counts.sum()]] += 1
        for empty in np.flatnonzero(counts == 0):
            counts[counts.argmax()] -= 1
            counts[empty] = 1
        return counts


PUBLISHED_COUNTS = np.array([8428, 940, 340, 168, 28, 28, 28, 28])
PUBLISHED_CLASSES = Classes(
    share=np.array([0.843, 0.094, 0.034, 0.017, 0.003, 0.003, 0.003, 0.003]),
    min_labour=np.array([1, 1, 10, 10, 50, 50, 250, 250]),
    max_labour=np.array([9, 9, 49, 49, 249, 249, 1000, 1000]),
    min_capital=np.array([100.0, 100, 1200, 1200, 8000, 8000, 30000, 30000]),
    max_capital=np.array([450.0, 450, 2400, 2400, 16000, 16000, 70000, 70000]),
    min_duration=np.array([1, 2, 1, 2, 2, 4, 6, 12]),
    max_duration=np.array([1, 4, 1, 4, 4, 8, 12, 24]),
    recipe=np.array([50.0, 50, 50, 50, 70, 70, 80, 80]),
    productivity=np.array([0.6, 0.6, 0.7, 0.7, 0.7, 0.7, 0.8, 0.8]),
    largest_order=np.array([6.0, 6, 50, 50, 250, 250, 500, 500]),
    useful_life=np.full(8, 12.0),
    markup=np.array([0.1, 0.1, 0.3, 0.3, 0.2, 0.2, 0.3, 0.3]),
    min_review_interval=np.array([5, 5, 5, 5, 10, 10, 15, 15]),
    max_review_interval=np.array([10, 10, 10, 10, 15, 15, 20, 20]),
    makes_investment_goods=np.array([False, True] * 4),
)
CLASS_COLUMNS: dict[str, type] = {field.name: float if field.type == Floats else int for field in fields(Classes)}


def classes_of(scenario: Scenario, inputs: Inputs) -> Classes:
    classes = PUBLISHED_CLASSES
    if scenario.classes_file:
        classes = _checked(inputs.table("classes_file", CLASS_COLUMNS, by_position=True), scenario)
    return classes if scenario.markup else replace(classes, markup=np.zeros(len(classes)))


def _checked(table: InputTable, scenario: Scenario) -> Classes:
    ranges = {
        "labour": (0, MOST_WORKERS),
        "capital": (0, MOST_CAPITAL),
        "duration": (1, LONGEST_ORDER // scenario.duration_factor),
        "review_interval": (1, 1_000_000),
    }
    for name, (low, high) in ranges.items():
        table.require_between(f"min_{name}", low, high)
        table.require_between(f"max_{name}", low, high)
        table.require(f"max_{name}", table[f"max_{name}"] >= table[f"min_{name}"], f"at least min_{name}")
    for name in ("recipe", "productivity", "largest_order"):
        table.require_between(name, 0.001, 1_000_000_000)
    table.require("useful_life", table["useful_life"] * scenario.periods_per_year >= 1, "at least one month, in years")
    table.require("markup", (table["markup"] > -1) & (table["markup"] <= 100), "above -1 and at most 100")
    table.require_between("makes_investment_goods", 0, 1)
    table.require_between("share", 0, 1)
    if abs(table["share"].sum() - 1) > 0.011:
        raise sfc.InputError(f"{table.path}: the shares of firms must sum to 1, but sum to {table['share'].sum():g}.")
    return Classes(**table.columns | {"makes_investment_goods": table["makes_investment_goods"] == 1})
