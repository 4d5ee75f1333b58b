"""Jobs whose cost must not grow with what a model does not use. Each prints seconds.

Usage: python growth.py JOB FOLDER COUNT
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import sfc_ledger as sfc


def trade(ledger: sfc.Ledger, bank: int, firms: Any, people: Any) -> None:
    ledger.post("loan", firms, bank, 1.5 * len(people))
    ledger.post("wages", firms, people, 1.5)
    ledger.post("consumption", people, firms, 0.8 * ledger.balance(people, "deposits"))


def periods(ledger: sfc.Ledger, people: Any, count: int, turnover: int = 0) -> float:
    """The time of a period, saving included, in each of which some of the people give way to new ones."""
    bank, firm = ledger.add_agent("banks"), ledger.add_agent("firms")
    ledger.close_period()
    ledger.commit()
    start = time.perf_counter()
    with ledger:
        for _ in range(count):
            if turnover:
                ledger.retire(people[:turnover], heir=firm)
                ledger.add_agents("households", turnover)
                people = ledger.agents("households")
            trade(ledger, bank, firm, people)
            ledger.close_period()
    return (time.perf_counter() - start) / count


def retired(folder: Path, count: int) -> float:
    """1,000 living agents, after so many have retired. A few of the first live on."""
    ledger = sfc.Ledger(sfc.Chart.standard(), folder / "run")
    people = ledger.add_agents("households", 1_000 + count)
    staying = np.random.default_rng(0).permutation(len(people)) < 1_000
    ledger.retire(people[~staying])
    return periods(ledger, people[staying], 500, turnover=10)


def accounts(folder: Path, count: int) -> float:
    """100,000 agents, under a chart with so many unused accounts."""
    types = ("financial", "real", "income", "expense")
    unused = {f"unused_{n}": {"type": types[n % 4]} for n in range(count)}
    unused |= {name: one | {"role": "inventories"} for name, one in unused.items() if one["type"] == "real"}
    ledger = sfc.Ledger(sfc.Chart.standard().extend(accounts=unused), folder / "run", deferred=True)
    people, bank, firm = ledger.add_agents("households", 100_000), ledger.add_agent("banks"), ledger.add_agent("firms")
    start = time.process_time()
    with ledger:
        for _ in range(50):
            ledger.post("loan", firm, bank, 150_000)
            ledger.post("wages", firm, people, 1.5)
            ledger.settle()
            ledger.post("consumption", people, firm, 1)
            ledger.close_period()
    return (time.process_time() - start) / 50


def five_agents(folder: Path, count: int) -> float:
    ledger = sfc.Ledger(sfc.Chart.standard(), folder / "run")
    return periods(ledger, ledger.add_agents("households", 3), count)


def commit(folder: Path, count: int) -> float:
    """One commit of a small period, in a run that lists so many files. They are copies of one file of a series."""
    with sfc.Ledger(sfc.Chart.standard(), folder) as ledger:
        people, bank, firm = ledger.add_agents("households", 3), ledger.add_agent("banks"), ledger.add_agent("firms")
        ledger.record("prices", {"price": 1.0})
    manifest = json.loads((folder / "manifest.json").read_text())
    first = next(file for file in manifest["files"] if file["path"].startswith("series/"))
    data = (folder / first["path"]).read_bytes()
    for number in range(count):
        manifest["files"].append(first | {"path": f"series/prices/copy{number}.parquet"})
        (folder / manifest["files"][-1]["path"]).write_bytes(data)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    os.sync()
    times = []
    with sfc.Ledger.reopen(folder) as ledger:
        for _ in range(20):
            trade(ledger, bank, firm, people)
            start = time.perf_counter()
            ledger.close_period()
            ledger.commit()
            times.append(time.perf_counter() - start)
    return float(np.median(times))


def open_gdp(folder: Path, count: int) -> float:
    """`ledger.gdp()` among so many agents, each time after a period's posts."""
    with sfc.Ledger(sfc.Chart.standard(), folder / "run") as ledger:
        people, bank, firm = (
            ledger.add_agents("households", count),
            ledger.add_agent("banks"),
            ledger.add_agent("firms"),
        )
        times = []
        for _ in range(50):
            trade(ledger, bank, firm, people)
            start = time.perf_counter()
            ledger.gdp()
            times.append(time.perf_counter() - start)
            ledger.close_period()
    return float(np.median(times))


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (retired, accounts, five_agents, commit, open_gdp)}
    print(jobs[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3])))
