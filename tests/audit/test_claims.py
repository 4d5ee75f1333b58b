"""The audits of positions and banks locate a change to a real run, whose hashes are made to agree."""

import shutil

import credit
import pytest
from credit import ANN, BOB, MILL, NORTH, SOUTH, TRADER
from tampering import MILLIONTH, tamper

import sfc_ledger as sfc


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return credit.run(tmp_path_factory.mktemp("credit") / "run").path


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def findings(run):
    found = sfc.open(run).audit().findings
    return [(one.audit, one.period, one.agent, one.account, one.expected, one.found) for one in found]


def test_a_sound_run_passes_them(run):
    audit = sfc.open(run).audit()
    assert audit.ok and {"audit_banks", "audit_positions", "audit_position_balances"} < set(audit.counts)


def test_a_changed_position_is_found_with_both_of_its_parties(run):
    tamper(run, "positions", "update t set amount = amount + 0.000001 where period = 2 and amount = 180")
    assert findings(run) == [
        ("audit_position_balances", 2, NORTH, "loans", 180 + MILLIONTH, 180),
        ("audit_position_balances", 2, MILL, "loans", -230 - MILLIONTH, -230),
        ("audit_positions", 2, MILL, "loans", 180, 180 + MILLIONTH),
    ]
    assert f"counterparty {NORTH}, ref 0, amount: expected 180" in str(sfc.open(run).audit())


@pytest.mark.parametrize(
    ("table", "statement", "expected"),
    [
        ("journal", "update t set quantity = 4 where quantity = 5", [(0, ANN, "shares", 4, 5)]),
        ("journal", "update t set ref = 8 where ref = 7", [(0, TRADER, "loans", 0, 80), (0, TRADER, "loans", 80, 0)]),
        ("positions", "update t set quantity = 2 where ref = 1", [(1, credit.FARM, "fixed_capital", 1, 2)]),
    ],
)
def test_a_changed_quantity_or_ref_is_found_though_no_balance_shows_it(run, table, statement, expected):
    tamper(run, table, statement)
    assert sorted(findings(run)) == [("audit_positions", *one) for one in expected]


def test_a_repaid_loan_that_stays_stored_is_found(run):
    tamper(run, "positions", "delete from t where period = 2 and amount = 0")
    assert ("audit_positions", 2, credit.FARM, "loans", 0, 100) in findings(run)


def test_a_position_below_zero_is_found_though_the_journal_agrees(run):
    for table in ("journal", "positions"):
        tamper(run, table, "update t set quantity = -5 where quantity = 5")
    assert findings(run) == [("audit_positions", 0, ANN, "shares", 0, -5)]


def test_a_customer_at_the_wrong_bank_shows_in_both_banks(run):
    tamper(run, "banks", f"delete from t where period = 2 and agent = {ANN}")
    gaps = [(audit, period, bank, found - expected) for audit, period, bank, _, expected, found in findings(run)]
    assert gaps == [("audit_banks", period, *gap) for period in (2, 3) for gap in ((NORTH, 80), (SOUTH, -80))]


def test_a_holder_with_no_bank_is_named(run):
    tamper(run, "banks", f"update t set bank = null where agent = {BOB}")
    assert ("audit_banks", 0, BOB, "deposits", 0, 94) in findings(run)
