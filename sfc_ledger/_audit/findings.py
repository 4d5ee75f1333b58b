"""What an audit returns."""

from dataclasses import asdict, dataclass, fields
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .._printing import printable

if TYPE_CHECKING:
    import pandas as pd

SHOWN = 5  # findings of each audit in the printed verdict


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault and its place. What does not apply is None, and `gap` is `found` − `expected`."""

    audit: str
    period: int | None = None
    agent: int | None = None
    rank: int | None = None
    account: str | None = None
    expected: Any = None
    found: Any = None
    gap: Any = None
    detail: str = ""

    def __str__(self) -> str:
        return printable(self._words())

    def _words(self) -> str:
        place = _phrases(self, "period", "agent", "rank", "account") + [self.detail] * bool(self.detail)
        return ": ".join(filter(None, [", ".join(place), ", ".join(_phrases(self, "expected", "found", "gap"))]))


def _phrases(finding: Finding, *names: str) -> list[str]:
    values = {name: getattr(finding, name) for name in names}
    return [f"{n} {v:,f}" if isinstance(v, Decimal) else f"{n} {v}" for n, v in values.items() if v is not None]


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit:
    """The verdict on a run. `counts` has every audit that ran; `findings` has the earliest 1,000 of each."""

    findings: list[Finding]
    counts: dict[str, int]
    descriptions: dict[str, str]
    skipped: list[str]  # audits that could not run, because files cannot be read
    periods: int
    finished: bool

    @property
    def ok(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.ok

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(map(asdict, self.findings), columns=[field.name for field in fields(Finding)])
        return frame.astype(dict.fromkeys(("period", "agent", "rank"), "Int64"))

    def __repr__(self) -> str:
        total, failed = sum(self.counts.values()), [name for name, count in self.counts.items() if count]
        periods = f"{self.periods:,} period{'s' * (self.periods != 1)}"
        if self.ok:
            lines = [f"OK: {len(self.counts)} audits found no fault in {periods}."]
        else:
            lines = [f"FAILED: {total:,} finding{'s' * (total != 1)} from {len(failed)} of {len(self.counts)} audits."]
        if not self.finished:
            lines.append(f"The run is unfinished: it is still being written, or stopped early. It holds {periods}.")
        for name in failed:
            lines += ["", f"{name}: {self.descriptions[name]}".removesuffix(": ")]
            lines += [f"  {finding}" for finding in self.findings if finding.audit == name][:SHOWN]
            lines += [f"  … and {self.counts[name] - SHOWN:,} more"] * (self.counts[name] > SHOWN)
        if self.skipped:
            lines += ["", f"{len(self.skipped)} more audits were not run, because files cannot be read."]
        return printable("\n".join(lines))
