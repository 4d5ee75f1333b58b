"""Series that carry a bound on their rounding error through arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FLOAT_ERROR = 4 * float(np.finfo(np.float64).eps)
SOLVER_ERROR = 1e-7  # relative: no figure is trusted further, since solvers stop early and some tools use float32


@dataclass(frozen=True)
class Figures:
    """A value for each period, and how far rounding may have moved it."""

    value: Floats
    error: Floats

    def __neg__(self) -> "Figures":
        return Figures(-self.value, self.error)

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(self.value + other.value, self.error + other.error)

    def __sub__(self, other: "Figures") -> "Figures":
        return self + -other

    def __mul__(self, other: "Figures") -> "Figures":
        return Figures(self.value * other.value, abs(self.value) * other.error + abs(other.value) * self.error)

    def __truediv__(self, other: "Figures") -> "Figures":
        value = self.value / other.value
        return Figures(value, (self.error + abs(value) * other.error) / abs(other.value))

    def __pow__(self, other: "Figures") -> "Figures":
        value = np.where(np.isnan(self.value + other.value), np.nan, self.value**other.value)  # NaN**0 would be 1
        by_base = abs(other.value * self.value ** (other.value - 1)) * self.error
        by_exponent = abs(value * np.log(abs(self.value))) * other.error
        return Figures(value, np.nan_to_num(by_base, posinf=0) + np.nan_to_num(by_exponent, posinf=0))

    def lagged(self, periods: int) -> "Figures":
        unknown = np.full(min(periods, len(self.value)), np.nan)
        value, error = (np.concatenate([unknown, each])[: len(each)] for each in (self.value, self.error))
        return Figures(value, error)


def exact(values: Floats) -> Figures:
    return Figures(values, FLOAT_ERROR * abs(values))


def as_rounded(series: Mapping[str, Floats]) -> dict[str, Figures]:
    """Give each series the error that the digits of the whole table suggest.

    A table whose figures stop at 6 or 7 significant digits, or at 2 to 12 decimals, is taken to be rounded there. A
    series that never needs 4 digits, such as a rate of 0.025, is taken to be a parameter, and exact.
    """
    table = np.concatenate(list(series.values()))
    digits = next((digits for digits in (6, 7) if _fits(table, _last_digit(table, digits))), None)
    places = next((places for places in range(13) if _fits(table, 10.0**-places)), 0)
    figures = {}
    for name, values in series.items():
        error = SOLVER_ERROR * abs(values)
        if not _fits(values, _last_digit(values, 3)):
            error = np.maximum(error, _last_digit(values, digits) / 2 if digits else 0)
            error = np.maximum(error, 10.0**-places / 2 if places >= 2 else 0)
        figures[name] = Figures(values, error)
    return figures


def _last_digit(values: Floats, digits: int) -> Floats:
    """What one unit of the last of so many significant digits is worth."""
    return np.asarray(10.0 ** (np.floor(np.log10(abs(values))) - digits + 1))


def _fits(values: Floats, step: Floats | float) -> bool:
    """Whether every value is a multiple of its step. Zeros and NaNs say nothing."""
    steps = values / step
    return not np.any(abs(steps - np.rint(steps)) > FLOAT_ERROR * abs(steps))
