"""Solving equation models, from reading the model to having its series. Each job prints seconds.

Usage: python solving.py ours MODEL FILE, which leaves the model and its solution in FILE for: pysolve FILE
       python solving.py checked MODEL
       python solving.py regions EQUATIONS PERIODS
       python solving.py industries COUNT solve|check|book, which prints CPU seconds
       python solving.py guesses COUNT, and undetermined COUNT, which do too
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

AGREEMENT = 1e-9  # of each variable's largest value, or of 0.001
THRESHOLDS = (1e-9, 1e-10, 1e-11, 1e-12, 1e-13)


def checked(name: str) -> float:
    """From the file, with its matrices tested for leaks."""
    from sfc_ledger import solve

    start = time.perf_counter()
    solve(name)
    return time.perf_counter() - start


def ours(name: str, file: str) -> float:
    """The peer's job: equations as text in memory, and no matrices."""
    from sfc_ledger import read_toml, solve
    from sfc_ledger._model.model import read_model
    from sfc_ledger._model.model_file import locate

    tables = read_toml(locate(name))
    model: dict[str, Any] = {
        key: tables[key] for key in ("periods", "equations", "parameters", "initial") if key in tables
    }
    start = time.perf_counter()
    series = solve(model).series
    seconds = time.perf_counter() - start
    equations = {f"x{name}": _for_pysolve(one.formula) for name, one in read_model(name).equations.items()}
    Path(file).write_text(json.dumps({"equations": equations, "series": series.add_prefix("x").to_dict("list")}))
    return seconds


def _for_pysolve(formula: Any) -> str:
    parts = [_for_pysolve(part) for part in formula.parts]
    match formula.action:
        case "number":
            return repr(formula.number)
        case "variable":
            return f"x{formula.name}" + f"(-{formula.lag})" * bool(formula.lag)
        case "negate":
            return f"(-{parts[0]})"
        case "sum" | "*" | "/":
            return f"({formula.action.replace('sum', '+').join(parts)})"
        case "if":
            return f"({parts[0]}*{parts[1]} + (1 - {parts[0]})*{parts[2]})"
        case "max":
            return f"(if_true({parts[0]} > {parts[1]})*({parts[0]} - {parts[1]}) + {parts[1]})"
        case "exp" | "log":
            return f"{formula.action}({parts[0]})"
    return f"if_true({parts[0]} {formula.action} {parts[1]})"


def pysolve(file: str) -> float:
    """Its time at the loosest threshold that agrees with our solution. It gets our period 1 for its missing guesses."""
    from pysolve3.model import Model

    equations, series = json.loads(Path(file).read_text()).values()
    for threshold in THRESHOLDS:
        start, model = time.perf_counter(), Model()
        for name, values in series.items():
            if name in equations:
                model.var(name, default=values[0] or values[1] * (f"{name}(-" not in "".join(equations.values())))
            else:
                model.param(name, default=values[0])
        for name, formula in equations.items():
            model.add(f"{name} = {formula}")
        for _ in range(len(series[name]) - 1):
            model.solve(iterations=2_000, threshold=threshold)
        seconds = time.perf_counter() - start
        if all(
            abs(found[name] - value) <= AGREEMENT * max(0.001, *map(abs, series[name]))
            for name in equations
            for found, value in zip(model.solutions[1:], series[name][1:], strict=True)
        ):
            return seconds
    raise SystemExit("pysolve3 does not agree at any threshold.")


def regions(equations: str, periods: str) -> float:
    """Copies of model SIM in a ring, each buying from the next."""
    from sfc_ledger import solve

    count = int(equations) // 4
    lines = [
        f"Y{n} = 0.9 * C{n} + 0.1 * C{(n + 1) % count} + {20 + n % 7}\nYD{n} = 0.8 * Y{n}\n"
        f"C{n} = 0.6 * YD{n} + 0.4 * H{n}[-1]\nd(H{n}) = YD{n} - C{n}"
        for n in range(count)
    ]
    start = time.perf_counter()
    solve({"equations": "\n".join(lines)}, periods=int(periods))
    return time.perf_counter() - start


def industries(count: str, work: str) -> float:
    """Output and multipliers for 20 periods, from a random table that is as full as that of the UK's 127 products.

    "check" adds a line of the transactions for each seller, and "book" times only the books of that model.
    """
    import numpy as np
    import pandas as pd

    from sfc_ledger import solve

    random, labels = np.random.default_rng(0), [f"p{number}" for number in range(int(count))]
    shape = len(labels), len(labels)
    flows = pd.DataFrame(random.lognormal(2, 2, shape) * (random.random(shape) < 0.6), labels, labels)
    flows.loc["Output"] = 2 * np.maximum(flows.sum(axis=0), flows.sum(axis=1))
    with tempfile.TemporaryDirectory() as folder:
        flows.to_csv(table := Path(folder) / "use.csv")
        model: dict[str, Any] = {
            "periods": 20,
            "equations": ["X[i] = sum(j, A[i, j] * X[j]) + F[i]", "m[j] = 1 + sum(i, m[i] * A[i, j])"],
            "sets": {"i": labels, "j": "i"},
            "parameters": {
                "Z": {"file": table},
                "X0": {"file": table, "row": "Output"},
                "A[i, j]": "Z[i, j] / X0[j]",
                "F[i]": "X0[i] - sum(j, Z[i, j])",
            },
        }
        if work != "solve":
            model["roles"] = {"Inputs from {i}": "intermediate", "Sales": "consumption", "Wages": "wages"}
            model["transactions"] = {
                "Inputs from {i}": {"{j}": "-A[i, j] * X[j]", "{i}": "sum(j, A[i, j] * X[j])"},
                "Sales": {"Households": "-sum(i, F[i])", "{i}": "F[i]"},
                "Wages": {"{j}": "-X[j] * (1 - sum(i, A[i, j]))", "Households": "sum(i, F[i])"},
            }
        start = time.process_time()
        solution = solve(model)
    if work == "book":
        start = time.process_time()
        assert solution.books is not None
    return time.process_time() - start


def _ring(count: int, own_share: float) -> dict[str, Any]:
    """Each equation reads its own variable and the next, so all of them must be guessed."""
    lines = [
        f"x{n} = {own_share} * x{n} + 0.5 * x{(n + 1) % count} + (1 + 0.1 * min(x{n}[-1], 1)) * {(-1) ** n} * period"
        for n in range(count)
    ]
    return {"equations": lines, "periods": 20}


def guesses(count: str) -> float:
    """CPU time, with any import of SciPy."""
    from sfc_ledger import solve

    start = time.process_time()
    solve(_ring(int(count), 0.25))
    return time.process_time() - start


def undetermined(count: str) -> float:
    """CPU time until the refusal."""
    from sfc_ledger import SolveError, solve

    start = time.process_time()
    try:
        solve(_ring(int(count), 0.5))
    except SolveError:
        return time.process_time() - start
    raise SystemExit("the block was not refused.")


if __name__ == "__main__":
    jobs: dict[str, Any] = {
        job.__name__: job for job in (ours, checked, pysolve, regions, industries, guesses, undetermined)
    }
    print(jobs[sys.argv[1]](*sys.argv[2:]))
