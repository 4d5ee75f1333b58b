"""The ledger alone over many periods, at the paper's scale: 10,000 agents and 60,000 payments a period.

Usage: python long_run.py PERIODS FOLDER. The caller measures its memory.
"""

import sys
from pathlib import Path

from payments import draw, funded_ledger

if __name__ == "__main__":
    with funded_ledger(Path(sys.argv[2]), 10_000) as ledger:
        for period in range(int(sys.argv[1])):
            ledger.post("payment", *draw(60_000, 10_000, period))
            ledger.close_period()
