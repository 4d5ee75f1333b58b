"""Whole commands, as shares of the time that earlier releases take."""

from collections.abc import Iterator

from bench import Bench, Line, sfc_ledger, simulate
from measuring import FOLDER, Result, medians, script


def _cpu_share(ours: Result, other: Result) -> str:
    return f"{ours.cpu_seconds / other.cpu_seconds:.2f} ({ours.cpu_seconds:.2f} s against {other.cpu_seconds:.2f} s)"


def whole_runs(bench: Bench) -> Iterator[Line]:
    job = simulate("pro-industry")
    ours, second, first = medians(bench.repeats, job, bench.before(job, "0.2.0"), bench.before(job, "0.1.0"))
    yield "`sfc-sim run pro-industry`, CPU time as a share of 0.2.0's", _cpu_share(ours, second)
    yield "the same by the clock, as a share of 0.1.0's", f"{ours.seconds / first.seconds:.2f} ({ours} against {first})"
    job = simulate("market")
    ours, second = medians(bench.repeats, job, bench.before(job, "0.2.0"))
    yield "`sfc-sim run market`, CPU time as a share of 0.2.0's", _cpu_share(ours, second)


def market_audit(bench: Bench) -> Iterator[Line]:
    """Each release audits the run that it has written."""
    audits = []
    for release in (None, "0.2.0"):
        folder = bench.scratch / f"market-by-{release}"
        job, audit = simulate("market", "--firms", 50_000, "--months", 12, out=folder), sfc_ledger("audit", folder)
        if release:
            job, audit = bench.before(job, release), bench.before(audit, release)
        job.run()
        audits.append(audit)
    ours, second = medians(bench.repeats, *audits)
    measured = f"{_cpu_share(ours, second)}; {ours.megabytes:,.0f} MB against {second.megabytes:,.0f} MB"
    yield "the audit of a market run of 50,000 firms and 12 months, CPU time as a share of 0.2.0's", measured


def writers(bench: Bench) -> Iterator[Line]:
    for experiment in ("pro-industry", "market"):
        jobs = (script("writers", writer, experiment, FOLDER) for writer in ("pyarrow", "ours"))
        yield (
            f"`{experiment}` with pyarrow's writer, CPU time as a share of ours",
            _cpu_share(*medians(bench.repeats, *jobs)),
        )


GROUPS = [whole_runs, market_audit, writers]
