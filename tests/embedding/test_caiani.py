"""The example with the accounts of Caiani et al."""

import pytest
from commands import mpiexec
from embedding.example_runs import load, script

QUARTERS = 22  # so that a loan and a vintage of the run's own come to their end


@pytest.fixture(scope="module")
def books():
    return load("caiani").run(quarters=QUARTERS)


def test_three_ranks_give_the_digest_of_one_and_a_clean_audit(books):
    done = mpiexec(3, script("caiani"), "--mpi", "--quarters", QUARTERS)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("OK: ") == 1
    assert f"Digest: {books.digest()}" in done.stdout


def test_no_loan_or_machine_outlives_twenty_quarters(books):
    oldest = books.sql(f"select account, min(ref) from positions where period = {QUARTERS} group by all")
    assert dict(oldest.values).items() >= {"loans": QUARTERS - 19, "fixed_capital": QUARTERS - 19}.items()


def test_households_get_all_dividends_and_their_fund_keeps_nothing(books):
    paid = books.sql("select period, kind, sum(amount) as total from journal group by all")
    paid = paid.pivot(index="period", columns="kind", values="total").dropna(subset="dividends")
    assert len(paid) == QUARTERS
    assert (paid.dividends == paid.dividend_share).all()
    assert books.sql("from stored_balances join agents using (agent) where name like '%fund'").empty


def test_firms_and_banks_fail_and_others_bear_the_loss(books):
    assert set(books.sql("select distinct kind from journal").kind) >= {"fire_sale", "loan_default", "bail_in"}
    lenders = books.sql(
        "select count(distinct counterparty) from journal where kind = 'loan_default' group by period, agent"
    )
    assert lenders.iloc[:, 0].max() > 1
