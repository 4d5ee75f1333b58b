"""A single millionth is found among the many millions of transactions of the paper's economy."""

from tampering import MILLIONTH, tamper

import sfc_ledger as sfc
import simulation

FIRM, HOUSEHOLDS = 5231, 9988


def test_each_audit_finds_a_millionth_in_a_full_size_run(tmp_path):
    last = simulation.run("total", tmp_path).periods - 1
    more = "update t set {0} = {0} + 0.000001 where period = {1} and {2}".format
    edits = [
        ("journal", 40, more("amount", 40, f"kind = 'wages' and agent = {FIRM}")),
        ("journal", 80, "insert into t values (80, 'consumption_sale', 7, 9990, 0.000001, null, null)"),
        ("journal", 120, "insert into t values (120, 'production', 77777, null, 0.000001, null, null)"),
        ("journal", 160, "insert into t values (160, 'gift', 8, null, 0.000001, null, null)"),
        ("balances", 200, more("balance", 200, f"agent = {FIRM} and account = 'money'")),
        ("balances", last, f"insert into t values ({last}, {HOUSEHOLDS}, 'capital', -0.000001)"),
    ]
    for table, period, statement in edits:
        assert tamper(tmp_path, table, statement, period=period) == 1

    audit = sfc.open(tmp_path).audit()
    found = {(one.audit, one.period, one.agent, one.account, one.gap) for one in audit.findings}
    assert found >= {
        ("audit_balances", 40, FIRM, "money", MILLIONTH),
        ("audit_balances", 40, HOUSEHOLDS, "money", -MILLIONTH),
        ("audit_totals", 40, None, "wages", -MILLIONTH),
        ("audit_wages", 40, FIRM, "wages", MILLIONTH),
        ("audit_gdp", 80, None, None, -MILLIONTH),
        ("audit_agents", 120, 77777, None, None),
        ("audit_kinds", 160, None, None, None),
        ("audit_financial_sums", 200, None, "money", MILLIONTH),
        ("audit_stock_flow", 200, None, "money", MILLIONTH),
        ("audit_overdrafts", last, HOUSEHOLDS, "capital", -MILLIONTH),
    }
    assert audit.counts["audit_files"] == 0
    assert {one.period for one in audit.findings} == {40, 80, 120, 160, 200, 201, last}
