"""Benchmarks of runs with several countries."""

from collections.abc import Iterator

from bench import Bench, Line
from measuring import printed_medians, script


def regions(bench: Bench) -> Iterator[Line]:
    union = bench.scratch / "union"
    script("countries", "write", union, 10_000_000).run()
    questions = (script("countries", question, union) for question in ("gdp", "world_gdp", "balance_of_payments"))
    region, world, payments = printed_medians(bench.repeats, *questions)
    yield "a region's GDP, on 10 million transactions", f"{region:.2f} s; the world's, from stored flows, {world:.2f} s"
    yield "its balance of payments over the whole run", f"{payments:.2f} s"


GROUPS = [regions]
