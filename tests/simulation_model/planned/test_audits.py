"""Each of the model's audits finds a fault planted in a real run whose hashes were then recomputed."""

import shutil

import pytest
from tampering import MILLIONTH, tamper

import sfc_ledger as sfc
import simulation


@pytest.fixture(scope="module")
def sound_run(tmp_path_factory):
    return simulation.run("total", tmp_path_factory.mktemp("audits") / "run", firms=40, months=30, wage=1 / 3).path


@pytest.fixture
def run(sound_run, tmp_path):
    return shutil.copytree(sound_run, tmp_path / "run")


def findings(run, audit):
    return sfc.open(run).arrow(f"from {audit} order by all").to_pylist()


def test_a_sound_run_passes_every_audit(sound_run):
    audit = sfc.open(sound_run).audit()
    assert audit.ok and {"audit_wages", "audit_orders_clear", "audit_imports"} <= set(audit.counts)


def test_a_millionth_moved_between_two_orders_of_a_firm_is_found(run):
    orders = "select period, ref from journal where kind = 'completion' and agent = 3 order by 1, 2 limit 2"
    first, second = sfc.open(run).arrow(orders).to_pylist()
    for order, change in ((first, "+"), (second, "-")):
        row = f"kind = 'completion' and agent = 3 and ref = {order['ref']}"
        tamper(run, "journal", f"update t set amount = amount {change} {MILLIONTH} where {row}")
    found = [(row["period"], row["agent"], row["ref"], row["found"]) for row in findings(run, "audit_orders_clear")]
    assert sorted(found) == sorted(
        [(first["period"], 3, first["ref"], -MILLIONTH), (second["period"], 3, second["ref"], MILLIONTH)]
    )


def test_a_missing_write_off_is_found(run):
    query = "select agent, ref, amount from journal where kind = 'inventory_revaluation' and amount > 0"
    agent, ref, amount = sfc.open(run).arrow(query + " order by period, 1, 2").to_pylist()[0].values()
    tamper(run, "journal", f"delete from t where kind = 'inventory_revaluation' and agent = {agent} and ref = {ref}")
    assert [(row["agent"], row["found"]) for row in findings(run, "audit_orders_clear")] == [(agent, amount)]


def test_a_millionth_too_much_in_wages_is_found_by_the_whole_audit(run):
    tamper(
        run, "journal", f"update t set amount = amount + {MILLIONTH} where kind = 'wages' and agent = 7 and period = 9"
    )
    found = [finding for finding in sfc.open(run).audit().findings if finding.audit == "audit_wages"]
    assert [(finding.period, finding.agent, finding.gap) for finding in found] == [(9, 7, MILLIONTH)]


def test_a_firm_that_paid_no_wages_is_found(run):
    tamper(run, "journal", "delete from t where kind = 'wages' and agent = 7 and period = 9")
    assert [row["period"] for row in findings(run, "audit_wages")] == [9]


def test_an_import_beside_a_millionth_in_store_is_found(run):
    period = sfc.open(run).sql("select max(period) from journal where kind = 'import'").iloc[0, 0]
    row = f"account = 'capital_goods_in_store' and period = {period}"
    tamper(run, "balances", f"update t set balance = balance + {MILLIONTH} where {row}")
    assert [(row["period"], row["found"]) for row in findings(run, "audit_imports")] == [(period, MILLIONTH)]
