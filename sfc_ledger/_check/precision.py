"""How far each figure of a table may be from the one that the model held, judged from the digits of its column.

Only values are looked at, never their text, since a spreadsheet drops trailing zeros and a DataFrame has none.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from .._formula.series import FLOAT_ERROR, Floats
from .verdict import counted

SOLVER_ERROR = 1e-7  # relative: no figure is trusted further, since solvers stop early and some tools use float32
DUST = 1e-12  # relative: what float arithmetic leaves in a variable that should be 0
PLACEHOLDER = 1e-15  # what sfcr writes for "no value yet"

_FEWEST_DIGITS = 5  # a column with fewer is not taken to be rounded to significant digits
_ALL_DIGITS = 14  # a column with so many is not rounded
_ROUND_DIGITS = 3  # what a column needs before its zeros, for those to be a sign of rounding
_ROUND_IN_COLUMN, _ROUND_IN_TABLE = 4, 6  # so many different figures do not end in zeros by chance
_PARAMETER_DIGITS = 3
_PARAMETER_VALUES = 5


@dataclass(frozen=True)
class _Digits:
    """The fewest decimals, and the fewest significant digits, that write every figure of a column.

    `unit` is 10, 100, 1000 and so on if its whole numbers are taken to be rounded to that.
    """

    decimals: int
    significant: int
    unit: int = 1

    def error(self, values: Floats) -> Floats:
        """Either way of rounding could have written the column, so each figure gets the coarser."""
        return np.maximum(self._by_decimals(), self._by_digits(values))

    def descriptions(self, values: Floats) -> list[str]:
        """The ways of rounding that give this error. Both do where all figures are of one magnitude."""
        if self.significant >= _ALL_DIGITS:
            return ["all digits"]
        by_decimals, by_digits = self._by_decimals(), self._by_digits(values[~np.isnan(values)])
        decimals, digits = counted(self.decimals, "decimal"), f"{self.significant} significant digits"
        if self.unit > 1:
            decimals = f"rounded to the nearest {self.unit:,}"
        found = [decimals] if by_decimals and np.all(by_digits < 2 * by_decimals) else []
        if by_digits.any() and (not found or np.all(2 * by_digits > by_decimals)):
            found.append(digits)
        return found or ["exact"]

    def _by_decimals(self) -> float:
        if self.unit > 1:
            return self.unit / 2
        return 10.0**-self.decimals / 2 if self.decimals and self.significant < _ALL_DIGITS else 0.0

    def _by_digits(self, values: Floats) -> Floats:
        rounded = _FEWEST_DIGITS <= self.significant < _ALL_DIGITS
        return np.nan_to_num(_last_digit(values, self.significant) / 2) if rounded else np.zeros(len(values))


@dataclass(frozen=True)
class Precision:
    """`errors` bounds each figure's. `parameters` are the columns that stand still at a short figure, such as 0.03.

    A parameter is most often exact. Its own digits cannot tell, so its error is that of the table's other columns.
    """

    errors: dict[str, Floats]
    parameters: frozenset[str]
    words: str


def judge(columns: Mapping[str, Floats], runs: Sequence[slice]) -> Precision:
    sizes = {name: _telling(values) for name, values in columns.items()}
    digits = {name: _digits(_levels(sizes[name])) for name in columns}
    large = {name for name in columns if np.any(sizes[name] >= 2)}  # amounts, as against rates and shares
    still = {name for name in columns if _stands_still(sizes[name], digits[name], runs)}
    still -= {name for name in large if digits[name].decimals}  # 86.5 may well be a stock at rest
    usual = _usual([digits[name] for name in columns.keys() - still])
    usual_amount = _usual([digits[name] for name in large - still])
    parameters = frozenset(name for name in still if not _creeps(sizes[name], digits[name], usual, runs))
    units = _units({name: _levels(sizes[name]) for name in columns}, digits)
    errors, descriptions = {}, {}
    for name, values in columns.items():
        shown = digits[name]
        if name in parameters:
            like = usual if shown.decimals else usual_amount
            shown = _Digits(max(shown.decimals, like.decimals), like.significant)
        shown = replace(shown, unit=units.get(name, 1))
        errors[name] = shown.error(values) + _unseen_error(values)
        descriptions[name] = ["exact"] if name in parameters and shown.unit == 1 else shown.descriptions(sizes[name])
    return Precision(errors, parameters, _words(descriptions))


def _units(levels: Mapping[str, Floats], digits: Mapping[str, _Digits]) -> dict[str, int]:
    """The power of ten to which each column of whole numbers is rounded, as published figures often are.

    Round figures that a person chose, such as 20,000 or 101,000, 102,000 and 103,000, are few, short or evenly spaced.
    A column that shows too little by itself is rounded like the rest of the table, if its figures allow it.
    """
    zeros = {
        name: _common_unit(each)
        for name, each in levels.items()
        if len(each) and not digits[name].decimals and digits[name].significant < _ALL_DIGITS
    }
    long = [name for name in zeros if digits[name].significant >= _ROUND_DIGITS and levels[name].max() >= 10_000]
    telling = [name for name in long if not _is_even(levels[name])]
    if not telling:
        return {}
    usual = median_low(zeros[name] for name in telling)
    witnesses = np.unique(np.concatenate([levels[name] for name in long if zeros[name] >= usual]))
    units = {name: usual for name in zeros if zeros[name] >= usual and len(witnesses) >= _ROUND_IN_TABLE}
    return units | {name: zeros[name] for name in telling if len(levels[name]) >= _ROUND_IN_COLUMN}


def _common_unit(levels: Floats) -> int:
    unit = 1
    while unit * 10 <= levels.min() and _fits(levels, float(unit * 10)):
        unit *= 10
    return unit


def _is_even(levels: Floats) -> bool:
    return len(levels) > 2 and bool(np.ptp(np.diff(levels)) == 0)


def _unseen_error(values: Floats) -> Floats:
    """What no digits show. A small whole number has none, so that a dummy leaves no doubt in `if(X == 1, …)`."""
    sizes = abs(values)
    whole = (sizes == np.rint(sizes)) & (sizes < 10**_FEWEST_DIGITS)
    return np.where(whole, 0, np.where(sizes == PLACEHOLDER, sizes, SOLVER_ERROR * sizes))


def _telling(values: Floats) -> Floats:
    """The sizes of the figures, with NaN for those that say nothing of the column's digits."""
    sizes = abs(values)
    return np.where((sizes > DUST * np.nanmax(sizes, initial=0)) & (sizes != PLACEHOLDER), sizes, np.nan)


def _digits(sizes: Floats) -> _Digits:
    if not len(sizes):
        return _Digits(0, 0)
    sizes = _before_float32(sizes)
    significant = next((n for n in range(1, _ALL_DIGITS) if _fits(sizes, _last_digit(sizes, n))), _ALL_DIGITS)
    most = max(0, significant - 1 - int(np.floor(np.log10(sizes.min()))))
    return _Digits(next((n for n in range(most) if _fits(sizes, 10.0**-n)), most), significant)


def _before_float32(sizes: Floats) -> Floats:
    """The round figures that lie within a hair of these, if all have one: float32 holds 17.14 as 17.139999."""
    finest = 10.0 ** np.ceil(np.log10(3 * SOLVER_ERROR * sizes.max()))
    for step in (_last_digit(sizes, 6), finest) if not _fits(sizes, 1.0) else ():
        short = np.rint(sizes / step) * step
        if np.all(abs(sizes - short) <= 1.1 * SOLVER_ERROR * sizes):
            return np.asarray(short)
    return sizes


def _last_digit(values: Floats, digits: int) -> Floats:
    """What one unit of the last of so many significant digits is worth."""
    return np.asarray(10.0 ** (np.floor(np.log10(abs(values))) - digits + 1))


def _fits(sizes: Floats, step: Floats | float) -> bool:
    steps = sizes / step
    return bool(np.all(abs(steps - np.rint(steps)) <= FLOAT_ERROR * steps))


def _levels(sizes: Floats) -> Floats:
    return np.unique(sizes[~np.isnan(sizes)])


def _stands_still(sizes: Floats, digits: _Digits, runs: Sequence[slice]) -> bool:
    """Whether a column is short, and in each run holds one value, or a few that each last for some periods."""
    return digits.significant <= _PARAMETER_DIGITS and all(
        len(_levels(sizes[run])) <= min(_PARAMETER_VALUES, max(1, len(sizes[run]) // 3)) for run in runs
    )


def _creeps(sizes: Floats, digits: _Digits, usual: _Digits, runs: Sequence[slice]) -> bool:
    """Whether a column moves by one unit of its last digit, as a slow series does in a rounded table."""
    if not digits.decimals or digits.decimals < usual.decimals or usual.significant >= _ALL_DIGITS:
        return False
    return any(np.any(np.diff(_levels(sizes[run])) < 1.5 * 10.0**-digits.decimals) for run in runs)


def _usual(columns: list[_Digits]) -> _Digits:
    """The digits of the table's middling column. Short whole numbers tell nothing."""
    telling = [each for each in columns if each.decimals or each.significant >= _FEWEST_DIGITS] or [_Digits(0, 0)]
    return _Digits(median_low(each.decimals for each in telling), median_low(each.significant for each in telling))


def _words(descriptions: Mapping[str, list[str]]) -> str:
    counts, groups = Counter(words for each in descriptions.values() for words in each), defaultdict(list)
    for name, each in descriptions.items():
        groups[max(each, key=counts.__getitem__)].append(name)

    def listed(names: list[str]) -> str:
        return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:4])} and {len(names) - 4:,} more"

    parts = [f"{words} ({listed(names)})" for words, names in sorted(groups.items(), key=lambda each: -len(each[1]))]
    return f"{'; '.join(parts)}. No figure is trusted beyond 1 part in 10 million"
