"""Measure the ledger and the simulation, beside their peers, and print the table of docs/benchmarks.md. Linux only."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from measuring import FOLDER, SCRIPTS, Command, medians, printed_medians, script

PEERS = ["abcFinance==0.1.1", "sfctools==1.1.9.4", "pysolve3==0.1.5"]
Line = tuple[str, str]  # the work, and what was measured


def simulate(experiment: str, *options: object, out: object = FOLDER, one_core: bool = False) -> Command:
    return Command([SCRIPTS / "sfc-sim", "run", experiment, "--out", out, *options], one_core)


def sfc_ledger(*words: object) -> Command:
    return Command([SCRIPTS / "sfc-ledger", *words])


@dataclass
class Benchmarks:
    repeats: int
    scratch: Path
    peers: Path | None

    @cached_property
    def full_run(self) -> Path:
        simulate("pro-industry", out=self.scratch / "full").run()
        return self.scratch / "full"

    def arrays(self) -> Iterator[Line]:
        commands = [script("payments", name, FOLDER) for name in ("ledger_arrays", "sqlite")]
        ours, sqlite, alone = printed_medians(
            self.repeats, *commands, script("payments", "ledger_arrays", FOLDER, one_core=True)
        )
        measured = (
            f"{ours:,.0f} a second; SQLite {sqlite:,.0f}: {ours / sqlite:.1f} times ({alone / sqlite:.1f} on one core)"
        )
        yield "payments in arrays, checked and saved", measured

    def single(self) -> Iterator[Line]:
        python = self._peers_python()
        peers = [script("payments", name, FOLDER, python=python) for name in ("abcfinance", "sfctools")]
        ours, abc, tools = printed_medians(self.repeats, script("payments", "ledger_single", FOLDER), *peers)
        ratio = ours / max(abc, tools)
        measured = f"{ours:,.0f} a second; abcFinance {abc:,.0f}, sfctools {tools:,.0f}: {ratio:.1f} times"
        yield "payments one at a time, each after a balance is read", measured

    def _peers_python(self) -> Path:
        folder = self.peers or self.scratch / "peers"
        if not folder.exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([folder / "bin" / "pip", "install", "--quiet", *PEERS], check=True, stdout=sys.stderr)
        return folder / "bin" / "python"

    def economy(self) -> Iterator[Line]:
        names = ["regular-long", "pro-consumption-long", "pro-industry-long", "pro-industry-long-risky"]
        commands = [simulate("pro-industry"), simulate("pro-industry", one_core=True), *map(simulate, names)]
        base, alone, *longs = medians(self.repeats, *commands)
        measured = f"{base} ({alone.seconds:.2f} s on one core)"
        yield "`sfc-sim run pro-industry`, one rank", measured
        slowest, name = max(zip((result.seconds for result in longs), names, strict=True))
        ratio = slowest / base.seconds
        yield "the slowest `-long` experiment", f"`{name}` {slowest:.2f} s: {ratio:.2f} times"

    def firms(self) -> Iterator[Line]:
        small, large, alone, paired = medians(
            self.repeats,
            simulate("pro-industry", "--firms", 10_000),
            simulate("pro-industry", "--firms", 100_000),
            simulate("pro-industry", "--firms", 100_000, one_core=True),
            simulate("pro-industry", "--firms", 100_000, "--ranks", 2),
        )
        gain, growth = alone.seconds / paired.seconds, large.seconds / small.seconds
        measured = f"{paired.seconds:.1f} s; one rank on one core {alone.seconds:.1f} s: {gain:.2f} times as fast"
        yield "100,000 firms on two ranks", measured
        measured = f"{large.seconds:.1f} s; 10,000 firms {small.seconds:.2f} s: {growth:.1f} times"
        yield "100,000 firms on one rank", measured

    def months(self) -> Iterator[Line]:
        short, long = medians(self.repeats, simulate("total"), simulate("total", "--months", 2640, out=FOLDER))
        ratio = long.seconds / short.seconds
        yield "2,640 months of `total`", f"{long}; 264 months {short}: {ratio:.1f} times"
        short, long = medians(self.repeats, script("long_run", 264, FOLDER), script("long_run", 2640, FOLDER))
        measured = f"{long.megabytes:.0f} MB; 264 periods {short.megabytes:.0f} MB"
        yield "the ledger's memory over 2,640 periods", measured

    def million(self) -> Iterator[Line]:
        options = ("--firms", 1_000_000, "--months", 24, "--ranks", 2)
        (result,) = medians(self.repeats, simulate("pro-industry", *options))
        simulate("pro-industry", *options, out=self.scratch / "million").run()
        audit = sfc_ledger("audit", self.scratch / "million").run()  # a finding would end the benchmark
        yield "1,000,000 firms for 24 months on two ranks", f"{result} a rank; audited clean in {audit}"

    def solving(self) -> Iterator[Line]:
        for model in ("GROWTH", "INSOUT"):
            ours = script("solving", "ours", model, self.scratch / "model.json")
            theirs = script("solving", "pysolve", self.scratch / "model.json", python=self._peers_python())
            fast, slow = printed_medians(self.repeats, ours, theirs)
            yield f"solving {model}, 60 periods", f"{fast:.3f} s; pysolve3 {slow:.2f} s: {slow / fast:.0f} times"
        (whole,) = medians(self.repeats, sfc_ledger("solve", "GROWTH", "--out", f"{FOLDER}/run"))
        yield "`sfc-ledger solve GROWTH --out DIR`", str(whole)
        sizes = ((1_000, 100), (1_000, 1_000), (100, 100))
        base, longer, small = printed_medians(self.repeats, *(script("solving", "regions", *size) for size in sizes))
        measured = f"{base:.2f} s; 1,000 periods {longer:.2f} s; 100 equations {small:.3f} s"
        yield "1,000 equations, 750 of them simultaneous, 100 periods", measured

    def positions(self) -> Iterator[Line]:
        def measured(*jobs: str, count: int = 1_000_000) -> list[float]:
            return printed_medians(self.repeats, *(script("claims", job, count) for job in jobs))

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

    def reading(self) -> Iterator[Line]:
        works = {
            "gdp": "`gdp` of the full run",
            "matrix": "one period's flow matrix",
            "firm": "one firm's statements, all periods",
        }
        times = printed_medians(self.repeats, *(script("reading", question, self.full_run) for question in works))
        for work, seconds in zip(works.values(), times, strict=True):
            yield work, f"{seconds:.2f} s"
        size = sum(path.stat().st_size for path in self.full_run.rglob("*") if path.is_file()) / 1e6
        yield "the full run on disk", f"{size:.1f} MB"

    def audit(self) -> Iterator[Line]:
        simulate("pro-industry", "--months", 1056, out=self.scratch / "longer").run()
        full, longer = medians(
            self.repeats, sfc_ledger("audit", self.full_run), sfc_ledger("audit", self.scratch / "longer")
        )
        yield "`sfc-ledger audit` of the full run", str(full)
        yield "the same of a run 4 times as long", str(longer)

    def report(self) -> Iterator[Line]:
        (result,) = medians(self.repeats, sfc_ledger("report", self.full_run, "--out", f"{FOLDER}/report.html"))
        sfc_ledger("report", self.full_run, "--out", self.scratch / "report.html").run()
        size = (self.scratch / "report.html").stat().st_size / 1e6
        yield "the full run's report, with the audit", f"{result.seconds:.2f} s, a file of {size:.1f} MB"

    def experiments(self) -> Iterator[Line]:
        (result,) = medians(self.repeats, Command([SCRIPTS / "sfc-sim", "experiments", "--out", FOLDER]))
        yield "`sfc-sim experiments`, all eleven", f"{result.seconds:.0f} s"

    def start(self) -> Iterator[Line]:
        commands = {
            "`import sfc_ledger`": Command([sys.executable, "-c", "import sfc_ledger"]),
            "`sfc-ledger --help`": sfc_ledger("--help"),
            "`sfc-sim --help`": Command([SCRIPTS / "sfc-sim", "--help"]),
        }
        for work, result in zip(commands, medians(self.repeats, *commands.values()), strict=True):
            yield work, f"{result.seconds:.2f} s"

    def traffic(self) -> Iterator[Line]:
        cases: list[tuple[int, str, tuple[int, ...]]] = [
            (ranks, "economy", (firms,)) for ranks, firms in ((2, 10_000), (4, 10_000), (8, 10_000), (8, 100_000))
        ]
        cases += [(8, "payments", sizes) for sizes in ((1_000, 100_000), (1_000, 1_000_000), (10_000, 1_000_000))]
        for ranks, model, sizes in cases:
            words = [SCRIPTS / "mpiexec", "-n", ranks, *script("traffic", FOLDER, model, *sizes).words]
            calls, sent = map(float, Command(words).run().printed.split())
            work = f"{sizes[0]:,} firms" if model == "economy" else f"{sizes[1]:,} payments among {sizes[0]:,} agents"
            yield (
                f"traffic: {work} on {ranks} ranks",
                f"{calls:.0f} calls and {sent:,.0f} bytes a rank and period",
            )


GROUPS = [name for name, member in vars(Benchmarks).items() if callable(member) and not name.startswith("_")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of: {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median is taken (default: 3)")
    parser.add_argument("--peers", type=Path, help="keep the peers' environment in this folder, for the next time")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pyarrow", "duckdb"))
    print(f"{len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}, {libraries}\n")
    print("| work | measured |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks = Benchmarks(arguments.repeats, Path(scratch), arguments.peers)
        for group in arguments.groups or GROUPS:
            for work, measured in getattr(benchmarks, group)():
                print(f"| {work} | {measured} |", flush=True)


if __name__ == "__main__":
    main()
