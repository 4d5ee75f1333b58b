"""A log of loans and payments between banks' customers."""

import pytest

import sfc_ledger as sfc

AGENTS = """name,sector,bank
CB,central_bank,
North,banks,NA
South,banks,South
Mill,firms,North
Ann,households,South
"""
LOG = """period,kind,agent,counterparty,amount,ref
0,wages,Mill,Ann,30,
0,loan_repayment,Mill,North,10,1
0,loan,Mill,North,100,1
0,loan,Mill,South,50,2
1,loan_repayment,Mill,South,20,2
"""
pytestmark = pytest.mark.filterwarnings("ignore:The journal has")


@pytest.fixture
def imported(tmp_path):
    def imported(log=LOG, agents=AGENTS, chart=None):
        (tmp_path / "log.csv").write_text(log)
        (tmp_path / "agents.csv").write_text(agents)
        chart = chart or sfc.Chart.banking()
        return sfc.import_run(chart, tmp_path / "log.csv", tmp_path / "run", agents=tmp_path / "agents.csv")

    return imported


def test_refs_keep_loans_apart_and_reserves_follow_the_payments(imported):
    with pytest.warns(UserWarning, match="4 more rows than the file"):
        books = imported()
    assert books.sql("select ref, amount from positions where period = 1 order by 1").values.tolist() == [
        [1, 90],
        [2, 30],
    ]
    reserves = books.sql("select balance from stored_balances where account = 'reserves' order by period, agent")
    assert reserves.balance.tolist() == [20, -20]
    assert books.audit().ok


@pytest.mark.filterwarnings("error")
def test_a_log_that_clears_for_itself_gains_no_row(imported):
    log = LOG + "0,reserve_transfer,South,North,20,\n1,reserve_transfer,North,South,20,\n"
    assert len(imported(log).sql("from journal")) == 7


@pytest.mark.parametrize(
    ("log", "agents", "words"),
    [
        (
            LOG.replace("20,2", "20,1"),
            AGENTS,
            r'line 6: the loans of "Mill" \(firms\) with "South".*ref 1 end period 1 at -20',
        ),
        (
            LOG,
            AGENTS.replace("Ann,households,South", "Ann,households,"),
            '"Ann" .* holds deposits in period 0, and has no bank',
        ),
        (LOG, AGENTS.replace("firms,North", "firms,Nord"), 'line 5, column "bank": the bank "Nord" has no row'),
        (
            LOG,
            AGENTS.replace("firms,North", "firms,Ann"),
            '"Ann" is in households, .*not let that sector act as a bank',
        ),
        (LOG, AGENTS.replace("banks,NA", "banks,South"), "line 3.*itself a bank, and so needs no bank"),
        (LOG, AGENTS.replace("CB,central_bank,\n", ""), "cannot clear the payments of period 0.*there is none"),
    ],
)
def test_what_cannot_be_booked_is_refused_by_name(imported, tmp_path, log, agents, words):
    with pytest.raises(sfc.InputError, match=words):
        imported(log, agents)
    assert not (tmp_path / "run").exists()


def test_a_chart_without_banks_ignores_the_column(imported):
    with pytest.warns(UserWarning, match='ignored: "bank"'):
        assert imported(chart=sfc.Chart.standard()).audit().ok
