"""Estimating and solving models on data. Each job prints seconds of CPU, without Python's start and the imports.

Usage: python on_data.py REGIONS REPLICATIONS

The model has 12 equations for each region, of which 3 are estimated. All regions trade, and share one interest rate, so
most equations are simultaneous. Its data are its own solution with random errors.
"""

import sys
import time
from typing import Any

import numpy as np
import pandas as pd

QUARTERS, SOLVED = 120, 24

# In each equation, {n} is the region and {m} the next one. The errors are 0 except when the data are made.
BEHAVIOUR = {
    "C": (
        "dlog(C{n}) = c0_{n} + c1_{n} * dlog(YD{n}) + c2_{n} * log(C{n} / (0.6 * YD{n} + 0.1 * V{n}))[-1]",
        (0, 0.4, -0.3),
    ),
    "I": ("I{n} / K{n}[-1] = i0_{n} + i1_{n} * Y{n} / K{n}[-1] + i2_{n} * rate", (0.015, 0.05, -0.05)),
    "M": ("log(M{n}) = m0_{n} + m1_{n} * log(Y{n}) + m2_{n} * log(P{n} / P{m})", (-1.6, 1.0, 0.5)),
}
IDENTITIES = """Y{n} = C{n} + I{n} + G{n} + X{n} - M{n}
X{n} = M{m}
T{n} = 0.2 * Y{n} + 0.1 * max(0, Y{n} - movavg(Y{n}[-1], 4))
YD{n} = Y{n} - T{n} - 0.05 * K{n}[-1]
d(V{n}) = YD{n} - C{n}
d(K{n}) = I{n} - 0.05 * K{n}[-1]
d(B{n}) = G{n} - T{n}
gap{n} = log(Y{n} / movavg(Y{n}[-1], 8))
dlog(P{n}) = 0.1 * gap{n} - 0.05 * log(P{n}[-1])"""
OPENING = {"C": 73, "I": 7, "M": 20, "X": 20, "Y": 100, "T": 20, "YD": 73, "V": 290, "K": 140, "P": 1}


def equations(regions: int, with_errors: bool) -> list[str]:
    lines = [f"rate = 0.02 + {0.5 / regions} * ({' + '.join(f'gap{n}' for n in range(regions))})"]
    for n in range(regions):
        for name, (text, _) in BEHAVIOUR.items():
            error = f" + normal(0, {0.0005 if name == 'I' else 0.005})" if with_errors else ""
            lines.append(f"{name}{n}: {text}{error}".format(n=n, m=(n + 1) % regions))
        lines += IDENTITIES.format(n=n, m=(n + 1) % regions).splitlines()
    return lines


def coefficients(name: str, region: int) -> dict[str, float]:
    return {f"{name.lower()}{place}_{region}": value for place, value in enumerate(BEHAVIOUR[name][1])}


def made_data(regions: int) -> pd.DataFrame:
    from sfc_ledger import solve

    parameters: dict[str, Any] = {
        f"G{n}": (20 + np.sin(np.arange(QUARTERS + 1) / (3 + n % 5))).tolist() for n in range(regions)
    }
    for n in range(regions):
        for name in BEHAVIOUR:
            parameters |= coefficients(name, n)
    initial = {f"{name}{n}": value for n in range(regions) for name, value in OPENING.items()}
    model = {"equations": equations(regions, with_errors=True), "parameters": parameters, "initial": initial}
    series = solve(model, start="1990Q1", periods=QUARTERS).series
    return series[[name for name in series.columns if "_" not in name]]


def replicated(regions: int, replications: int) -> float:
    """Read the model, estimate it, solve it, and solve the replications."""
    import scipy.sparse.linalg
    import scipy.special  # noqa: F401

    from sfc_ledger import solve

    data = made_data(regions)
    estimate = {
        f"{name}{n}": {"coefficients": list(coefficients(name, n))} for n in range(regions) for name in BEHAVIOUR
    }
    model = {"equations": equations(regions, with_errors=False), "estimate": estimate}
    start = time.process_time()
    solution = solve(model, data=data, start=data.index[-SOLVED], replications=replications)
    seconds = time.process_time() - start
    if "failed" in str(solution):
        raise SystemExit(str(solution))
    return seconds


if __name__ == "__main__":
    print(replicated(int(sys.argv[1]), int(sys.argv[2])))
