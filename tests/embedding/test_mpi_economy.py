import sys

import pytest
from commands import mpiexec
from embedding.example_runs import load, script

import sfc_ledger as sfc

SMALL = {"households": 300, "firms": 30, "banks": 4, "months": 12}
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
    crossing = "select distinct kind from journal where agent % 3 <> counterparty % 3 and amount > 0"
    assert set(books.sql(crossing).kind) >= {
        *("wages", "consumption", "intermediate_consumption", "investment", "dividends", "unemployment_benefit"),
        *("loan", "loan_repayment", "loan_interest", "deposit_interest", "loan_default"),
        *("reserve_transfer", "advance", "advance_interest", "income_tax", "production_tax"),
    }
    between_banks = (
        "select * from who_to_whom where account = 'reserves' and payer = 'banks' and payee = 'banks' and amount > 0"
    )
    assert books.sql(between_banks).period.nunique() == 12


def test_each_default_ends_a_firm_and_starts_its_successor(books):
    defaults = books.sql("select period, agent from journal where kind = 'loan_default' order by agent")
    exits = books.sql(
        """select l.retired, l.agent from agent_lifetimes l
           join agent_lifetimes heir on heir.agent = l.heir and heir.entered = l.retired order by l.agent"""
    )
    assert len(defaults) == books.sql("select sum(failures) from economy").iloc[0, 0] > 0
    assert defaults.values.tolist() == exits.values.tolist()


def test_a_payment_that_misses_the_clearing_is_caught():
    model = load("mpi")
    model.Payments.pay = lambda self, kind, *row, agent_pays=True: self.ledger.post(kind, *row)
    with pytest.raises(sfc.ReconcileError, match=r"period 1: agent 0 \(banks\) has .* in deposits"):
        model.run(**SMALL)


def test_it_runs_where_mpi_is_not_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    model = load("mpi")
    assert model.run(comm=model.world(), households=10, firms=2, banks=1, months=1).periods == 2
