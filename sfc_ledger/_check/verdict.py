"""What a check found, and how it reads."""

import math
from dataclasses import dataclass

from .._inputs.bad_rows import quoted


@dataclass(frozen=True)
class Gap:
    """A line or a sector of a matrix that does not sum to zero, in the first period in which it fails.

    One of `line` and `sector` is None. `gap` is the sum, and `allowed` the most that would have passed. `periods` are
    all those in which it fails. `missing` names the variables without a value, which make the sum NaN.
    """

    matrix: str
    line: str | None
    sector: str | None
    period: int | str
    gap: float
    allowed: float
    periods: tuple[int | str, ...]
    missing: tuple[str, ...] = ()

    def __str__(self) -> str:
        part = f"line {quoted(self.line)}" if self.sector is None else f"sector {quoted(self.sector)}"
        if math.isfinite(self.gap):
            fault = f"sums to {self.gap:.6g} (allowed: {self.allowed:.2g})"
        elif self.missing:
            fault = f"cannot be summed: {', '.join(self.missing)} is NaN, empty or infinite"
        else:
            fault = "cannot be summed: a cell divides by zero, overflows or has no real value"
        more = len(self.periods) - 1
        later = f" It also fails in {more:,} later period{'s' if more > 1 else ''}, up to {self.periods[-1]}."
        return f"period {self.period}, {self.matrix.replace('_', ' ')}, {part} {fault}.{later if more else ''}"


@dataclass(frozen=True)
class Check:
    """The result of `check`: its `findings`, earliest first, and how many `sums` it tested over how many `periods`."""

    findings: tuple[Gap, ...]
    sums: int
    periods: int

    @property
    def ok(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        """So that `assert check(...)` can fail."""
        return self.ok

    def __str__(self) -> str:
        scope = f"{self.sums:,} lines and sectors"
        periods = f"{self.periods:,} period{'s' if self.periods > 1 else ''}"
        if self.ok:
            return f"Consistent: all {scope} sum to zero over {periods}."
        heading = f"Not consistent: {len(self.findings):,} of {scope} fail to sum to zero over {periods}."
        return "\n".join([heading, *map(str, self.findings)])

    __repr__ = __str__
