import sys

import pytest
from commands import mpiexec
from embedding.example_runs import load, script

import sfc_ledger as sfc

SMALL = {"households": 300, "firms": 29, "banks": 4, "months": 12}
ON_RANKS = """
import json, sys
sys.path.insert(0, sys.argv[1])
import model_mpi
model_mpi.run(sys.argv[2], comm=model_mpi.world(), **json.loads(sys.argv[3]))
"""


@pytest.fixture(scope="module")
def books():
    return load("mpi").run(**SMALL)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_digest_is_the_same_on_any_number_of_ranks(books, tmp_path, ranks):
    done = mpiexec(ranks, "-c", ON_RANKS, script("mpi").parent, tmp_path / "run", str(SMALL).replace("'", '"'))
    assert (done.returncode, done.stderr) == (0, "")
    assert sfc.open(tmp_path / "run").digest() == books.digest()


def test_at_full_size_the_script_on_two_ranks_agrees_with_a_run_without_mpi():
    done = mpiexec(2, script("mpi"), "--months", 1)
    assert (done.returncode, done.stderr) == (0, "")
    alone = load("mpi").run(months=1)
    counts = dict(alone.sql("select sector, count(*) from agents group by 1").values)
    assert counts == {"households": 100_000, "firms": 1_000, "banks": 5, "central_bank": 1, "government": 1}
    assert done.stdout.count("OK: ") == 1
    assert f"Digest: {alone.digest()}" in done.stdout


def test_it_has_loans_interest_reserves_taxes_intermediate_goods_and_defaults(books):
    assert books.audit().ok
    crossing = "select distinct kind from journal where agent % 3 <> counterparty % 3 and amount <> 0"
    assert set(books.sql(crossing).kind) >= {
        *("wages", "consumption", "intermediate_consumption", "investment", "dividends", "unemployment_benefit"),
        *("loan", "loan_repayment", "loan_interest", "loan_default", "reserve_transfer", "income_tax"),
    }
    assert (
        books.sql("from stored_balances where account = 'reserves' and balance < 0 and period > 0").agent.nunique() == 1
    )


def test_a_failed_firms_lenders_share_its_default(books):
    defaults = books.sql(
        "select period, agent, count(*) as lenders from journal where kind = 'loan_default' group by all"
    )
    assert len(defaults) == books.sql("select sum(failures) from economy").iloc[0, 0] > 0
    assert defaults.lenders.max() == 2


def test_it_runs_where_mpi_is_not_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    model = load("mpi")
    assert model.run(comm=model.world(), households=10, firms=2, banks=1, months=1).periods == 2
