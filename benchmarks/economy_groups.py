"""Benchmarks of the bundled economies."""

from collections.abc import Iterator

from bench import Bench, Line, megabytes_in, sfc_ledger, simulate
from measuring import FOLDER, SCRIPTS, Command, Result, medians, script


def economy(bench: Bench) -> Iterator[Line]:
    names = ["regular-long", "pro-consumption-long", "pro-industry-long", "pro-industry-long-risky"]
    job, held = simulate("pro-industry"), simulate("pro-industry", one_core=True)
    ours, old, alone, *longs = medians(bench.repeats, job, bench.before(job), held, *map(simulate, names))
    yield "`sfc-sim run pro-industry`, one rank", f"{ours} ({alone.seconds:.2f} s on one core); baseline {old}"
    slowest, name = max(zip((result.seconds for result in longs), names, strict=True))
    yield "the slowest `-long` experiment", f"`{name}` {slowest:.2f} s: {slowest / ours.seconds:.2f} times"


def firms(bench: Bench) -> Iterator[Line]:
    small, large, alone, paired = medians(
        bench.repeats,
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


def months(bench: Bench) -> Iterator[Line]:
    short, long = medians(bench.repeats, simulate("total"), simulate("total", "--months", 2640, out=FOLDER))
    ratio = long.seconds / short.seconds
    yield "2,640 months of `total`", f"{long}; 264 months {short}: {ratio:.1f} times"
    short, long = medians(bench.repeats, script("long_run", 264, FOLDER), script("long_run", 2640, FOLDER))
    measured = f"{long.megabytes:.0f} MB; 264 periods {short.megabytes:.0f} MB"
    yield "the ledger's memory over 2,640 periods", measured


def million(bench: Bench) -> Iterator[Line]:
    options = ("--firms", 1_000_000, "--months", 24, "--ranks", 2)
    (result,) = medians(bench.repeats, simulate("pro-industry", *options))
    simulate("pro-industry", *options, out=bench.scratch / "million").run()
    audit = sfc_ledger("audit", bench.scratch / "million").run()  # a finding would end the benchmark
    yield "1,000,000 firms for 24 months on two ranks", f"{result} a rank; audited clean in {audit}"


def experiments(bench: Bench) -> Iterator[Line]:
    (result,) = medians(bench.repeats, Command([SCRIPTS / "sfc-sim", "experiments", "--out", FOLDER]))
    yield "`sfc-sim experiments`, all eleven", f"{result.seconds:.0f} s"


def market(bench: Bench) -> Iterator[Line]:
    jobs = (simulate("market"), simulate("market", "--firms", 10_000), bench.before(simulate("pro-industry")))
    small, large, yardstick = medians(bench.repeats, *jobs)
    yield "`sfc-sim run market`", f"{small}; the baseline's full run {yardstick.seconds:.2f} s"
    yield "the same with 10,000 firms", str(large)


def country(bench: Bench) -> Iterator[Line]:
    """Twelve months of the market economy, measured once."""

    def year(firms: int, ranks: int = 2, out: object = FOLDER) -> Result:
        return simulate(
            "market", "--firms", firms, "--months", 12, "--ranks", ranks, out=out, one_core=ranks == 1
        ).run()

    folder = bench.scratch / "country"
    small, middle, large, alone = year(10_000), year(100_000), year(500_000, out=folder), year(500_000, 1)
    counts = "select (select count(*) from agents), (select count(*) from journal)"
    agents, rows = map(int, sfc_ledger("sql", folder, counts, "--format", "csv").run().printed.split()[-1].split(","))
    size = f"{agents:,} agents, {rows:,} transactions, {megabytes_in(folder):,.0f} MB of disk"
    yield "500,000 firms for 12 months on two ranks", f"{large} a rank; {size}"
    yield "the same on one core", f"{alone}: {alone.seconds / large.seconds:.2f} times as long"
    yield "10,000 and 100,000 firms on two ranks", f"{small.seconds:.1f} and {middle.seconds:.1f} s"
    times = (script("reading", question, folder).run().number for question in ("gdp", "matrix", "who_to_whom"))
    yield "its `gdp`, flow matrix and `who_to_whom`", ", ".join(f"{seconds:.2f} s" for seconds in times)
    yield "its audit on two ranks", f"{sfc_ledger('audit', folder, '--ranks', 2).run()} a rank, clean"


def traffic(bench: Bench) -> Iterator[Line]:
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


GROUPS = [economy, firms, months, million, experiments, market, country, traffic]
