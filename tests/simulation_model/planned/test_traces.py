"""Replays of the authors' program, with every draw given, match it firm by firm and month by month."""

import numpy as np
import pandas as pd
import pytest
from commands import mpiexec

import sfc_ledger as sfc
import simulation

TRACES = ["proportional", "random", "total", "long-orders"]
CELLS = """
    with incomes as materialized (select period, agent, account, amount from income_statement)
    select period as month, agent as firm, account as name, balance as value from balance_sheet
    union all select period, agent, 'sales', amount from incomes where account = 'sales'
    union all select period, agent, 'wages', -amount from incomes where account = 'wages'
    union all select period, agent, 'profit', amount from incomes
    union all select period, agent, 'value_added', amount from incomes
              where account in ('sales', 'inventory_change', 'failed_production')
    union all select period, agent, 'delivered', amount from journal where kind in ('substitution', 'increment')
"""
REPLAY_ALL = """
import sys, simulation
from mpi4py import MPI
for name in sys.argv[3:]:
    simulation.run(f"{sys.argv[1]}/{name}/scenario.toml", f"{sys.argv[2]}/{name}", comm=MPI.COMM_WORLD)
"""


@pytest.fixture(scope="module")
def on_three_ranks(reference, tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    done = mpiexec(3, "-c", REPLAY_ALL, reference / "traces", folder, *TRACES)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.mark.parametrize("name", TRACES)
def test_every_cell_matches_on_one_rank_and_on_three(reference, on_three_ranks, name):
    trace = reference / "traces" / name
    expected = pd.read_csv(trace / "expected.csv", index_col=["month", "firm"])
    for books in (simulation.run(trace / "scenario.toml"), sfc.open(on_three_ranks / name)):
        found = books.sql(CELLS).pivot_table("value", ["month", "firm"], "name", aggfunc="sum")
        found = found.reindex(index=expected.index, columns=expected.columns).fillna(0)
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=0.01)
