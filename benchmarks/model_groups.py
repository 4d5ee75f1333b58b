"""Benchmarks of models that are written as equations: solving them, large blocks, replications and reconciling."""

from collections.abc import Iterator

from bench import Bench, Line, sfc_ledger
from measuring import FOLDER, medians, printed_medians, rounds, script


def solving(bench: Bench) -> Iterator[Line]:
    for model in ("GROWTH", "INSOUT"):
        ours = script("solving", "ours", model, bench.scratch / "model.json")
        theirs = script("solving", "pysolve", bench.scratch / "model.json", python=bench.peers_python)
        fast, slow, checked = printed_medians(bench.repeats, ours, theirs, script("solving", "checked", model))
        measured = (
            f"{fast:.3f} s; pysolve3 {slow:.2f} s: {slow / fast:.0f} times. With the test for leaks {checked:.3f} s"
        )
        yield f"solving {model}, 60 periods", measured
    (whole,) = medians(bench.repeats, sfc_ledger("solve", "GROWTH", "--out", f"{FOLDER}/run"))
    yield "`sfc-ledger solve GROWTH --out DIR`", str(whole)
    sizes = ((1_000, 100), (1_000, 1_000), (100, 100))
    base, longer, small = printed_medians(bench.repeats, *(script("solving", "regions", *size) for size in sizes))
    measured = f"{base:.2f} s; 1,000 periods {longer:.2f} s; 100 equations {small:.3f} s"
    yield "1,000 equations, 750 of them simultaneous, 100 periods", measured
    works = ((127, "solve"), (400, "solve"), (127, "check"), (127, "book"))
    usual, larger, checked, booked = printed_medians(
        bench.repeats, *(script("solving", "industries", *one) for one in works)
    )
    yield "127 industries, 20 periods, in CPU time", f"{usual:.2f} s; 400 industries {larger:.1f} s"
    yield "the same with a line for each seller", f"{checked:.2f} s, and its books {booked:.2f} s"


def reconciling(bench: Bench) -> Iterator[Line]:
    for years in (56, 560):
        data = bench.scratch / f"statistics_{years}"
        script("reconciling", "write", data, years).run()
        work = script("reconciling", "reconcile", data, f"{FOLDER}/run")
        (seconds,) = printed_medians(bench.repeats, work)
        (whole,) = medians(bench.repeats, sfc_ledger("reconcile", "US", "--data", data, "--out", f"{FOLDER}/run"))
        measured = f"{seconds:.1f} s; the whole command {whole.cpu_seconds:.1f} s, {whole.megabytes:,.0f} MB"
        yield f"reading, reconciling and booking {years} years", measured


def large_blocks(bench: Bench) -> Iterator[Line]:
    jobs = [script("solving", *job) for job in (("guesses", 100), ("guesses", 1_000), ("undetermined", 300))]
    few, many, refused = printed_medians(bench.repeats, *jobs)
    old_few, old_many, old_refused = printed_medians(1, *(bench.before(job, "0.2.0") for job in jobs))
    measured = f"{many:.2f} s; 100 guesses {few:.2f} s. Version 0.2.0: {old_many:.1f} and {old_few:.2f} s"
    yield "a block of 1,000 guesses, 20 periods, in CPU time", measured
    yield "refusing an undetermined block of 300", f"{refused:.2f} s; version 0.2.0 {old_refused:.1f} s"


def replications(bench: Bench) -> Iterator[Line]:
    (results,) = rounds(bench.repeats, script("on_data", 25, 1_000, one_core=True))
    middle = sorted(results, key=lambda result: result.number)[len(results) // 2]
    work = "301 equations: estimate 75, and solve 24 quarters with 1,000 replications, in CPU time"
    yield work, f"{middle.number:.1f} s, {middle.megabytes:.0f} MB"


GROUPS = [solving, large_blocks, replications, reconciling]
