"""What an audit returns."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from decimal import Context, Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from .._printing import printable

if TYPE_CHECKING:
    import pandas as pd

KEPT = 1_000  # findings of each audit
SHOWN = 5  # findings of each audit in the printed verdict


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault that an audit found, and where it is. A field that does not apply to the fault is None."""

    audit: str
    """The name of the audit, or of the file of your own rule."""
    period: int | None = None
    """The period in which the fault is."""
    agent: int | None = None
    """The id of the agent that it concerns."""
    rank: int | None = None
    """The process of a parallel run that wrote the faulty rows."""
    account: str | None = None
    """The account that it concerns."""
    expected: Any = None
    """The value that should be there."""
    found: Any = None
    """The value that is there."""
    gap: Any = None
    """The size of the fault: `found` less `expected`."""
    detail: str = ""
    """Anything else that the audit says about the fault, in words."""

    def __str__(self) -> str:
        place = self._phrases("period", "agent", "rank", "account")
        if self.detail:
            place.append(self.detail)
        amounts = self._phrases("expected", "found", "gap")
        return printable(": ".join(", ".join(phrases) for phrases in (place, amounts) if phrases))

    def _phrases(self, *names: str) -> list[str]:
        phrases = []
        for name in names:
            value = getattr(self, name)
            if value is not None:
                phrases.append(f"{name} {value:,f}" if isinstance(value, Decimal) else f"{name} {value}")
        return phrases


def finding_from(audit: str, row: Mapping[str, Any]) -> Finding:
    """A row that an audit's query returned. Columns that a finding has no field for go into its detail."""
    known = {name: row.get(name) for name in ("period", "agent", "rank", "account", "expected", "found", "gap")}
    if known["gap"] is None:
        known["gap"] = _gap(known["expected"], known["found"])
    others = {name: value for name, value in row.items() if name not in known}
    words = [str(value) if name in ("detail", "fault") else f"{name} {value}" for name, value in others.items()]
    return Finding(audit=audit, **known, detail=", ".join(words))


def _gap(expected: Any, found: Any) -> int | float | Decimal | None:
    types = {type(expected), type(found)}
    if not types <= {int, float, Decimal}:
        return None
    if float in types:
        return float(found) - float(expected)
    if Decimal in types:
        return Context(prec=60).subtract(found, expected)
    return int(found - expected)


class Result(NamedTuple):
    """Of one audit, for the whole run or for some periods from `first_period`."""

    audit: str
    first_period: int = 0
    total: int = 0  # of its findings, of which only the earliest are kept
    findings: Sequence[Finding] = ()
    has_run: bool = True


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit:
    """The result of `books.audit()`. Test it with `ok`, or print it to read the first faults."""

    findings: list[Finding]
    """The faults, but only the earliest 1,000 that each audit found."""
    counts: dict[str, int]
    """For every audit that ran, how many faults it found."""
    descriptions: dict[str, str]
    """For each audit, a sentence on what it looks for."""
    skipped: list[str]
    """The audits that could not run, because files cannot be read."""
    periods: int
    """How many periods the run has."""
    finished: bool
    """False if the run is still being written, or stopped early."""

    @property
    def ok(self) -> bool:
        """True if no audit found a fault."""
        return not self.findings

    def __bool__(self) -> bool:
        return self.ok

    def to_frame(self) -> "pd.DataFrame":
        """The findings as a pandas DataFrame, with a column for each field of `Finding`."""
        import pandas as pd

        frame = pd.DataFrame(map(asdict, self.findings), columns=[field.name for field in fields(Finding)])
        return frame.astype(dict.fromkeys(("period", "agent", "rank"), "Int64"))

    def __repr__(self) -> str:
        failed = [name for name, count in self.counts.items() if count]
        periods = _counted(self.periods, "period")
        if self.ok:
            lines = [f"OK: {len(self.counts)} audits found no fault in {periods}."]
        else:
            findings = _counted(sum(self.counts.values()), "finding")
            lines = [f"FAILED: {findings} from {len(failed)} of {len(self.counts)} audits."]
        if not self.finished:
            lines.append(f"The run is unfinished: it is still being written, or stopped early. It holds {periods}.")
        for name in failed:
            lines += ["", f"{name}: {self.descriptions[name]}".removesuffix(": ")]
            lines += [f"  {finding}" for finding in self.findings if finding.audit == name][:SHOWN]
            if self.counts[name] > SHOWN:
                lines.append(f"  … and {self.counts[name] - SHOWN:,} more")
        if self.skipped:
            lines += ["", f"{len(self.skipped)} more audits were not run, because files cannot be read."]
        return printable("\n".join(lines))


def _counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
