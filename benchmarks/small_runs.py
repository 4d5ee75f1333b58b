"""Read the books of a model of five agents. Each job prints seconds.

Usage: python small_runs.py JOB FOLDER COUNT
"""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import duckdb  # noqa: F401  # loaded before any clock starts
import pandas  # noqa: F401

import sfc_ledger as sfc


def months(ledger: sfc.Ledger, count: int) -> Iterator[int]:
    bank, firm, people = ledger.add_agent("banks"), ledger.add_agent("firms"), ledger.add_agents("households", 3)
    for month in range(count):
        ledger.post("loan", firm, bank, 150 - ledger.balance(firm, "deposits"))
        ledger.post("wages", firm, people, 1.5)
        ledger.post("consumption", people, firm, 0.8 * ledger.balance(people, "deposits"))
        ledger.close_period()
        yield month


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def copies(folder: Path, count: int) -> list[Path]:
    with sfc.Ledger(sfc.Chart.standard(), folder / "0") as ledger:
        list(months(ledger, 50))
    return [folder / "0", *(shutil.copytree(folder / "0", folder / str(number)) for number in range(1, count))]


def read_alone(run: Path) -> None:
    with sfc.open(run) as books:
        books.sql("select sum(gdp) from gdp")


def first_query(folder: Path, count: int) -> float:
    return median(seconds(read_alone, run) for run in copies(folder, count))


def one_by_one(folder: Path, count: int) -> float:
    return sum(seconds(read_alone, run) for run in copies(folder, count))


def together(folder: Path, count: int) -> float:
    return seconds(lambda runs: sfc.open(runs).sql("select run, sum(gdp) from gdp group by run"), copies(folder, count))


def last_gdp(folder: Path, count: int) -> float:
    """Of the last ten of so many periods, in each of which the model reads its GDP."""

    def read(month: int) -> None:
        ledger.books().sql("select gdp from gdp where period = ?", [month])

    with sfc.Ledger(sfc.Chart.standard(), folder / "run") as ledger:
        return median([seconds(read, month) for month in months(ledger, count)][-10:])


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (first_query, one_by_one, together, last_gdp)}
    print(jobs[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3])))
