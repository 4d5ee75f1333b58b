"""Benchmarks of the library: posting, growth, positions and reading."""

import sys
from collections.abc import Iterator

from bench import Bench, Line, megabytes_in, sfc_ledger, simulate
from measuring import FOLDER, SCRIPTS, Command, medians, printed_medians, script


def arrays(bench: Bench) -> Iterator[Line]:
    job, held = (script("payments", "ledger_arrays", FOLDER, one_core=one) for one in (False, True))
    peer = script("payments", "sqlite", FOLDER)
    ours, old, alone, sqlite = printed_medians(bench.repeats, job, bench.before(job, "0.2.0"), held, peer)
    ratios = f"{ours / sqlite:.1f} times ({alone / sqlite:.1f} on one core; version 0.2.0 {old / sqlite:.1f})"
    yield "payments in arrays, checked and saved", f"{ours:,.0f} a second; SQLite {sqlite:,.0f}: {ratios}"


def single(bench: Bench) -> Iterator[Line]:
    job = script("payments", "ledger_single", FOLDER)
    peers = [script("payments", name, FOLDER, python=bench.peers_python) for name in ("abcfinance", "sfctools")]
    ours, old, abc, tools = printed_medians(bench.repeats, job, bench.before(job), *peers)
    ratios = f"{ours / abc:.1f} times the first (baseline {old / abc:.1f})"
    measured = f"{ours:,.0f} a second; abcFinance {abc:,.0f}, sfctools {tools:,.0f}: {ratios}"
    yield "payments one at a time, each after a balance is read", measured


def one_agent_at_a_time(bench: Bench) -> Iterator[Line]:
    works = {
        "payments": "payments one at a time on the banking chart, each after a balance is read",
        "payroll": "each of 500 firms pays its 20 workers in one call",
        "credit": "a firm at a time borrows, reads and services its loans, and now and then defaults and retires",
    }
    for name, work in works.items():
        job = script("posting", name, FOLDER)
        ours, plain, old = printed_medians(bench.repeats, job, bench.uncompiled(job), bench.before(job, "0.2.0"))
        yield work, f"{ours / old:.2f} ({ours:.2f} s against {old:.2f} s); uncompiled {plain / old:.2f}"


def without_a_compiler(bench: Bench) -> Iterator[Line]:
    job = simulate("regular", "--ranks", 2)
    plain, old = medians(bench.repeats, bench.uncompiled(job), bench.before(job, "0.2.0"))
    measured = f"{plain.cpu_seconds / old.cpu_seconds:.2f} ({plain.cpu_seconds:.2f} s against {old.cpu_seconds:.2f} s)"
    yield "`sfc-sim run --ranks 2`, uncompiled", measured


def growth(bench: Bench) -> Iterator[Line]:
    def compared(name: str, job: str, *counts: int) -> str:
        """Milliseconds at each count, now and at the baseline."""
        jobs = [script(name, job, FOLDER, count) for count in counts]
        times = [f"{1e3 * one:,.2f}" for one in printed_medians(bench.repeats, *jobs, *map(bench.before, jobs))]
        return f"{' and '.join(times[: len(jobs)])} ms; baseline {' and '.join(times[len(jobs) :])} ms"

    yield "a period of 1,000 agents, after none and 300,000 have retired", compared("growth", "retired", 0, 300_000)
    yield "a period's CPU time, with none and 300 unused accounts", compared("growth", "accounts", 0, 300)
    few, many = medians(bench.repeats, *(script("growth", "accounts", FOLDER, count) for count in (0, 300)))
    yield "the memory of the same", f"{few.megabytes:.0f} and {many.megabytes:.0f} MB"
    yield "a commit, after 100 and 100,000 files", compared("growth", "commit", 100, 100_000)
    yield "a period of five agents", compared("growth", "five_agents", 5_000)
    yield "opening a small run, and its first query", compared("small_runs", "first_query", 20)
    yield "last period's GDP from `books()`, at periods 20 and 200", compared("small_runs", "last_gdp", 20, 200)
    small, large = printed_medians(bench.repeats, *(script("growth", "open_gdp", FOLDER, n) for n in (3, 1_000_000)))
    yield "`ledger.gdp()` among five agents and a million", f"{1e3 * small:.2f} and {1e3 * large:.2f} ms"
    together, apart = (script("small_runs", job, FOLDER, 200).run() for job in ("together", "one_by_one"))
    measured = f"{together.number:.1f} s, {together.megabytes:.0f} MB; one by one {apart.number:.1f} s"
    yield "one query over 200 small runs", measured


def positions(bench: Bench) -> Iterator[Line]:
    def measured(*jobs: str, count: int = 1_000_000) -> list[float]:
        return printed_medians(bench.repeats, *(script("claims", job, count) for job in jobs))

    interest, turnover, memory = measured("interest", "turnover", "memory")
    yield "reading a million loans, and posting interest on all", f"{interest:.2f} s"
    yield "opening 100,000 more, and repaying 100,000", f"{turnover:.2f} s"
    yield "memory of a position, without terms", f"{memory:.0f} bytes"
    for count in (1_000, 1_000_000):
        old, new, plain = (1e6 * one for one in measured("single", "single_new", "single_plain", count=count))
        figures = f"{old:.1f} µs, or {new:.1f} µs to a new one; a plain post {plain:.1f} µs"
        yield f"one post to one of {count:,} positions", f"{figures}: {max(old, new) / plain:.1f} times"
    (few,), (many,) = measured("clearing", count=100_000), measured("clearing")
    yield "clearing among a million customers", f"{1e3 * many:.1f} ms; 100,000 customers {1e3 * few:.1f} ms"


def reading(bench: Bench) -> Iterator[Line]:
    works = {
        "gdp": "`gdp` of the full run",
        "matrix": "one period's flow matrix",
        "firm": "one firm's statements, all periods",
    }
    times = printed_medians(bench.repeats, *(script("reading", question, bench.full_run) for question in works))
    for work, seconds in zip(works.values(), times, strict=True):
        yield work, f"{seconds:.2f} s"
    yield "the full run on disk", f"{megabytes_in(bench.full_run):.1f} MB"


def audit(bench: Bench) -> Iterator[Line]:
    simulate("pro-industry", "--months", 1056, out=(folder := bench.scratch / "longer")).run()
    full, longer, alone, paired = medians(
        bench.repeats,
        sfc_ledger("audit", bench.full_run),
        sfc_ledger("audit", folder),
        sfc_ledger("audit", folder, one_core=True),
        sfc_ledger("audit", folder, "--ranks", 2),
    )
    yield "`sfc-ledger audit` of the full run", str(full)
    yield "the same of a run 4 times as long", str(longer)
    gain = f"{alone.seconds / paired.seconds:.2f} times as fast"
    yield "that on two ranks", f"{paired.seconds:.2f} s; one core {alone.seconds:.2f} s: {gain}"


def report(bench: Bench) -> Iterator[Line]:
    (result,) = medians(bench.repeats, sfc_ledger("report", bench.full_run, "--out", f"{FOLDER}/report.html"))
    sfc_ledger("report", bench.full_run, "--out", bench.scratch / "report.html").run()
    size = (bench.scratch / "report.html").stat().st_size / 1e6
    yield "the full run's report, with the audit", f"{result.seconds:.2f} s, a file of {size:.1f} MB"


def start(bench: Bench) -> Iterator[Line]:
    commands = {
        "`import sfc_ledger`": Command([sys.executable, "-c", "import sfc_ledger"]),
        "`sfc-ledger --help`": sfc_ledger("--help"),
        "`sfc-sim --help`": Command([SCRIPTS / "sfc-sim", "--help"]),
    }
    for work, result in zip(commands, medians(bench.repeats, *commands.values()), strict=True):
        yield work, f"{result.seconds:.2f} s"


GROUPS = [
    arrays,
    single,
    one_agent_at_a_time,
    without_a_compiler,
    growth,
    positions,
    reading,
    audit,
    report,
    start,
]
