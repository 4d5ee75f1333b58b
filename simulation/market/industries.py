"""What each industry needs from the others, and what households and the government buy from each."""

from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np

import sfc_ledger as sfc

from ..arrays import Floats
from ..settings.inputs import Inputs
from ..settings.market import MarketScenario

if TYPE_CHECKING:
    import pandas as pd

_SHARES = ("h", "g")


class Industries(NamedTuple):
    """The last one makes investment goods."""

    names: list[str]
    inputs: Floats  # the value bought from the row's industry, for each unit of the column's output
    household_shares: Floats
    government_shares: Floats


DEFAULT = Industries(
    ["materials", "goods", "services", "capital"],
    np.array([[0.25, 0.25, 0.10, 0.20], [0.05, 0.10, 0.05, 0.05], [0.10, 0.05, 0.10, 0.05], [0.05, 0.05, 0.05, 0.10]]),
    np.array([0.05, 0.55, 0.35, 0.05]),
    np.array([0.10, 0.20, 0.50, 0.20]),
)


def industries_of(scenario: MarketScenario, inputs: Inputs) -> Industries:
    if not scenario.input_output_file:
        return DEFAULT
    return _checked(inputs.matrix("input_output_file", _SHARES), scenario.input_output_file)


def _checked(table: "pd.DataFrame", path: str) -> Industries:
    def refuse(fault: str) -> NoReturn:
        raise sfc.InputError(f"{path}: {fault}")

    buyers, sellers = [name for name in table.columns if name not in _SHARES], list(map(str, table.index))
    if len(buyers) != len(sellers) or len(buyers) < 2:
        refuse(
            f"the table must be square, with two industries or more, but it has {len(sellers)} rows and {len(buyers)} "
            f"columns beside h and g: {', '.join(buyers)}. Leave out any totals."
        )
    by_spelling = {name.casefold(): name for name in buyers}
    if by_spelling.keys() == set(map(str.casefold, sellers)):
        buyers = [by_spelling[name.casefold()] for name in sellers]
    elif sellers not in ([str(first + n) for n in range(len(buyers))] for first in (0, 1)):
        refuse(f"its rows ({', '.join(sellers)}) and its columns ({', '.join(buyers)}) must name the same industries.")
    values = table[[*buyers, *_SHARES]].to_numpy()
    for row, column in np.argwhere(values < 0):
        heading = [*buyers, *_SHARES][column]
        refuse(f'row "{buyers[row]}", column "{heading}" is {values[row, column]:g}, and no entry may be negative.')
    sums = values.sum(axis=0).round(12)
    for name, total in zip(buyers, sums, strict=False):
        if total >= 1:
            refuse(
                f'the column "{name}" sums to {total:g}. It must sum to less than 1, or that industry\'s inputs '
                "would cost at least as much as its output is worth."
            )
    for name, total in zip(_SHARES, sums[-2:], strict=True):
        if abs(total - 1) > 0.011:
            refuse(f'the column "{name}" sums to {total:g}. Its shares of spending must sum to 1.')
    households, government = (values[:, -2:] / sums[-2:]).T
    return Industries(buyers, np.ascontiguousarray(values[:, :-2]), households, government)
