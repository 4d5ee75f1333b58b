"""Benchmarks of runs with several countries."""

from collections.abc import Iterator
from statistics import median

from bench import Bench, Line
from measuring import FOLDER, printed_medians, rounds, script


def regions(bench: Bench) -> Iterator[Line]:
    union = bench.scratch / "union"
    script("countries", "write", union, 10_000_000).run()
    questions = (script("countries", question, union) for question in ("gdp", "world_gdp", "balance_of_payments"))
    region, world, payments = printed_medians(bench.repeats, *questions)
    yield "a region's GDP, on 10 million transactions", f"{region:.2f} s; the world's, from stored flows, {world:.2f} s"
    yield "its balance of payments over the whole run", f"{payments:.2f} s"


def currencies(bench: Bench) -> Iterator[Line]:
    writers = (script("currencies", "write", f"{FOLDER}/run", count, 10_000_000) for count in (0, 10))
    one, ten = rounds(bench.repeats, *writers)
    ratio = median(result.number for result in ten) / median(result.number for result in one)
    memory = f"{ten[0].megabytes:,.0f} MB against {one[0].megabytes:,.0f} MB"
    yield "10 million payments in ten currencies", f"{ratio:.2f} times the time of a chart without any; {memory}"

    for households in (100_000, 1_000_000):
        run = bench.scratch / f"currencies-{households}"
        script("currencies", "write", run, 10, 10_000_000, households).run()
        questions = (script("currencies", question, run) for question in ("gdp", "gdp_in_another", "region_gdp"))
        base, other, region = printed_medians(bench.repeats, *questions)
        measured = f"{base:.2f} s in the base, and {other:.2f} s in another currency; a region's, {region:.2f} s"
        yield f"GDP of those books, with {households:,} households", measured


GROUPS = [regions, currencies]
