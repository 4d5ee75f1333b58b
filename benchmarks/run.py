"""Measure the ledger and the simulation, beside their peers, and print the tables of docs/benchmarks.md. Linux only."""

import argparse
import compileall
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import country_groups
import economy_groups
import host_groups
import library_groups
import model_groups
import whole_run_groups
from bench import Bench

MODULES = (library_groups, host_groups, model_groups, country_groups, economy_groups, whole_run_groups)
GROUPS = {group.__name__: group for module in MODULES for group in module.GROUPS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of: {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median is taken (default: 3)")
    parser.add_argument("--peers", type=Path, help="keep the peers' environment in this folder, for the next time")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    for package in ("sfc_ledger", "simulation"):  # as an installed package is, and as the earlier releases are here
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pyarrow", "duckdb"))
    print(f"{len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}, {libraries}\n")
    print("| work | measured |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.repeats, Path(scratch), arguments.peers)
        for group in arguments.groups or GROUPS:
            for work, measured in GROUPS[group](bench):
                print(f"| {work} | {measured} |", flush=True)


if __name__ == "__main__":
    main()
