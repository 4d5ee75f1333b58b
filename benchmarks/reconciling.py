"""Reconciling the shipped US matrices, on made-up figures in seven files of the Fed's layout.

Usage: python reconciling.py write FOLDER YEARS
       python reconciling.py reconcile FOLDER OUT, which prints seconds of CPU time, without that of the imports
"""

import re
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

import sfc_ledger as sfc
from sfc_ledger._model.model_file import locate

COLUMNS = 140  # about as many as each of the Fed's tables has


def write(folder: str, years: str) -> None:
    matrices = sfc.read_toml(locate("US"))
    codes = sorted(set(re.findall(r"`(.+?)`", " ".join(matrices["series"].values()))))
    random, files = np.random.default_rng(0), matrices["data"]
    Path(folder).mkdir(exist_ok=True)
    for number, file in enumerate(files):
        names = codes[number :: len(files)]
        names += [f"unread{number}_{place}" for place in range(COLUMNS - len(names))]
        figures = 10 ** random.uniform(3, 7, COLUMNS) * random.uniform(0.9, 1.1, (int(years), COLUMNS))
        dates = pd.Index(range(1960, 1960 + int(years)), name="date")
        pd.DataFrame(figures.astype(int), dates, names).to_csv(Path(folder, file))


def reconcile(folder: str, out: str) -> None:
    for module in ("_reconcile.reconciliation", "_reconcile.stone", "_books.open_runs"):
        import_module(f"sfc_ledger.{module}")
    start = time.process_time()
    sfc.reconcile("US", folder, out=out)
    print(time.process_time() - start)


if __name__ == "__main__":
    {"write": write, "reconcile": reconcile}[sys.argv[1]](*sys.argv[2:])
