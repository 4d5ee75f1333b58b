"""Run the market economy at full length, print the figures of docs/market.md, and fail if one is not as designed.

Usage: python .ci/market.py [SEED ...]. The first seed also runs the five experiments at 10,000 firms, in 1 GB of disk.
The expected ranges are those that two trial implementations of the design gave, in months 48 to 263.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import sfc_ledger as sfc
import simulation
from simulation.market.industries import DEFAULT

SEEN = {  # the least and the most, at 1,000 firms and at 10,000
    "unemployment": [(0.032, 0.121), (0.061, 0.085)],
    "inflation": [(-0.001, 0.047), (0.016, 0.033)],
    "debt_to_gdp": [(0.49, 0.73), (0.55, 0.61)],
    "loans_to_gdp": [(1.19, 1.59), (1.33, 1.47)],
    "bankruptcies": [(2, 23), (78, 149)],
}
EFFECTS = {"market-risky": -0.16, "market-long": -0.17, "market-rate-rise": -0.011, "market-spending-cut": -0.029}
MEANS = """
    with stocks as (select period as month, cast(sum(balance) as double) as work from sector_balances
                    where account = 'work_in_progress' group by period)
    select 12 * avg(real_gdp / households) as real_gdp_a_head, avg(unemployment) as unemployment,
           avg(work) / avg(gdp) / 12 as work_in_progress, 12 * avg(write_offs) / avg(loans) as write_offs,
           avg(rationed_banks) / 5 as rationed, avg(public_debt) / avg(gdp) / 12 as debt, sum(rescues) as rescues
    from market join stocks using (month) where month >= 48"""
RESPONSE = """
    select (month - 108) // 12 as year, sum(s.real_gdp) / sum(b.real_gdp) - 1 as real_gdp,
           avg(s.unemployment - b.unemployment) as unemployment,
           sum(s.bankruptcies) / sum(b.bankruptcies) as bankruptcies
    from market s join baseline b using (month) where month >= 120 group by all order by all"""
faults: list[str] = []


@contextmanager
def run(experiment: str, **settings: object) -> Iterator[sfc.Books]:
    print(f"\n{experiment} {settings}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        yield simulation.run(experiment, f"{folder}/run", **settings)


def expect(is_so: bool, what: str) -> None:
    if not is_so:
        faults.append(what)
        print(f"NOT SO: {what}")


def baseline(seed: int, firms: int) -> float:
    """Those ranges are no bounds, so it is a run's mean that must lie within them. Returns real GDP a head."""
    with run("market", seed=seed, firms=firms) as books:
        years = books.sql("from market_by_year where year > 2")
        for name, ranges in SEEN.items():
            values = books.sql("from market where month >= 48")[name] if name == "unemployment" else years[name]
            low, high = ranges[firms > 1_000]
            print(f"  {name}: {values.min():.3f} to {values.max():.3f}; the trials saw {low} to {high}")
            expect(low <= values.mean() <= high, f"{name} is in range, at {firms} firms and seed {seed}")
        table = books.input_output((48, 263), by="industry")
        observed = table.loc["sellers", "intermediate"] / table.loc["Σ", "intermediate"].iloc[0]
        gap = np.abs(observed.loc[DEFAULT.names, DEFAULT.names] / DEFAULT.inputs - 1).to_numpy().max()
        print(f"  the observed input coefficients are within {gap:.1%}")
        expect(gap < 0.05, f"the input-output table gives back its coefficients, at {firms} firms and seed {seed}")
        expect(firms > 1_000 or books.audit().ok, f"seed {seed} audits clean")
        print((means := books.sql(MEANS)).round(3).to_string(index=False))
        return float(means.real_gdp_a_head[0])


def effect(experiment: str, seed: int, normal: float) -> float:
    """On real GDP: for good, or in the worst of a shock's first five years."""
    with run(experiment, seed=seed, firms=10_000) as books:
        is_shock = (books.settings["rate_shift"], books.settings["spending_factor"]) != (0, 1)
        print((table := books.sql(RESPONSE if is_shock else MEANS)).round(3).to_string(index=False))
        return float(table.real_gdp[:5].min() if is_shock else table.real_gdp_a_head[0] / normal - 1)


def main(seeds: list[int]) -> None:
    for seed in seeds:
        baseline(seed, 1_000)
    normal = baseline(seeds[0], 10_000)
    for experiment, expected in EFFECTS.items():
        print(f"  real GDP {(found := effect(experiment, seeds[0], normal)):+.1%}; the trials saw {expected:+.1%}")
        expect(0.5 < found / expected < 1.5, f"{experiment} has the trials' effect, to within half of it")
    with warnings.catch_warnings(record=True) as said, run("market-risky", seed=seeds[0], duration_factor=2):
        print(*(one.message for one in said))
        expect(any("left the sane range" in str(one.message) for one in said), "the unstable case ends with a warning")
    sys.exit("\n".join(["Not so:", *faults]) if faults else 0)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [1, 2, 3, 4, 5])
