"""The example of two countries with a floating rate."""

from commands import mpiexec
from embedding.example_runs import load, script


def test_a_depreciation_hurts_the_firms_that_borrowed_abroad_on_any_number_of_ranks():
    books = load("floating").run(firms=40, months=24)
    rate = books.sql("select rate from currency_rates where currency = 'dollar' order by period").rate
    worth = books.sql("from mean_net_worth").pivot(index="period", columns="firms", values="worth")
    advantage = worth["borrowed in dollar"] - worth["borrowed in peso"]
    assert rate[12] < 10.5 and rate[24] > 14
    assert advantage[12] > 0 and advantage[24] < -300

    on_two_ranks = mpiexec(2, script("floating"), "--firms", 40, "--months", 24)
    assert "OK: 14 audits" in on_two_ranks.stdout, on_two_ranks.stderr
    assert books.digest() in on_two_ranks.stdout
