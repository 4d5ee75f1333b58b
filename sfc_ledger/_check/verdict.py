"""What a check found, and how it reads."""

import math
from dataclasses import dataclass

from .._inputs.bad_rows import MAX_REPORTED, quoted

Label = int | str
RunLabel = Label | tuple[Label, ...] | None


@dataclass(frozen=True)
class Gap:
    """A sum that does not come to zero, in the first period in which it fails.

    In the matrices "balance_sheet", "transactions" and "revaluations", one of `line` and `sector` is None. Where
    `matrix` is "stocks", the sector's stock changed by more than its transactions and revaluations. Where it is
    "hidden", `line` is an equation whose sides differ.

    `gap` is the sum, and `allowed` the most that would have passed. `periods` are all those in which it fails, and
    `largest_gap` is the sum in the worst of them, `largest_period`. `missing` names the variables without a value,
    which make the sum NaN. In a file of several runs, `run` is the run's label, or a tuple if several columns name it.
    """

    matrix: str
    line: str | None
    sector: str | None
    period: Label
    """The first period in which the sum fails."""
    gap: float
    allowed: float
    periods: tuple[Label, ...]
    missing: tuple[str, ...] = ()
    largest_gap: float = math.nan
    largest_period: Label | None = None
    run: RunLabel = None

    def __str__(self) -> str:
        run = "" if self.run is None else f"{run_name(self.run)}, "
        return f"{run}period {self.period}, {self._place()} {self._fault()}.{self._later()}"

    def _place(self) -> str:
        if self.matrix == "hidden":
            return f"hidden equation {quoted(self.line)}"
        if self.matrix == "stocks":
            return f"stock {quoted(self.line)} of sector {quoted(self.sector)}"
        part = f"line {quoted(self.line)}" if self.sector is None else f"sector {quoted(self.sector)}"
        return f"{self.matrix.replace('_', ' ')}, {part}"

    def _fault(self) -> str:
        if math.isfinite(self.gap):
            wordings = {"hidden": "is off by {}", "stocks": "changes by {} more than its transactions and revaluations"}
            return f"{wordings.get(self.matrix, 'sums to {}').format(_figure(self.gap))} (allowed: {self.allowed:.2g})"
        if self.missing:
            return f"cannot be summed: {', '.join(self.missing)} is NaN, empty or infinite"
        return "cannot be summed: a cell divides by zero, overflows or has no real value"

    def _later(self) -> str:
        more = len(self.periods) - 1
        if not more:
            return ""
        later = f" It also fails in {counted(more, 'later period')}, up to {self.periods[-1]}."
        if not math.isfinite(self.largest_gap):
            return later
        return f"{later} The largest gap is {_figure(self.largest_gap)}, in period {self.largest_period}."


@dataclass(frozen=True)
class Check:
    """The result of `check`: its `findings`, earliest first, and how many `sums` it tested.

    `periods` counts those of the longest of the `runs`. `precision` says what gap was allowed, and `notes` what else
    was assumed.
    """

    findings: tuple[Gap, ...]
    sums: int
    periods: int
    runs: int = 1
    precision: str = ""
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """True if every sum came to zero, within what was allowed."""
        return not self.findings

    def __bool__(self) -> bool:
        """So that `assert check(...)` can fail."""
        return self.ok

    def __str__(self) -> str:
        shown = self.findings if self.runs == 1 else self.findings[:MAX_REPORTED]
        lines = [self._heading(), *map(str, shown)]
        if len(shown) < len(self.findings):
            lines.append(f"… and {len(self.findings) - len(shown):,} more, which sfc.check gives in Python.")
        if self.precision:
            lines.append(f"Precision assumed: {self.precision}.")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    __repr__ = __str__

    def _heading(self) -> str:
        scope, periods = f"{self.sums:,} lines and sectors", counted(self.periods, "period")
        if not self.sums:
            return "Not checked: there are no matrices and no hidden equations."
        if self.ok:
            runs = f", in each of {self.runs:,} runs" if self.runs > 1 else ""
            return f"Consistent: all {scope} sum to zero over {periods}{runs}."
        failing = len({(gap.matrix, gap.line, gap.sector) for gap in self.findings})
        runs = f", in {len({gap.run for gap in self.findings}):,} of {self.runs:,} runs" if self.runs > 1 else ""
        return f"Not consistent: {failing:,} of {scope} fail to sum to zero over {periods}{runs}."


def run_name(run: RunLabel) -> str:
    parts = run if isinstance(run, tuple) else (run,)
    return "run " + " / ".join(quoted(part) if isinstance(part, str) else str(part) for part in parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _figure(gap: float) -> str:
    return f"{gap:,.0f}" if 1e6 <= abs(gap) < 1e15 else f"{gap:.6g}"
