"""Changes that move no money, with the hashes made to agree. Each is a finding, and none gives a raw error."""

import json
import shutil

import credit
import pytest
from credit import ANN, BOB, FARM, MILL, NORTH, OLD_MILL, TRADER
from tampering import tamper

import sfc_ledger as sfc


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return credit.run(tmp_path_factory.mktemp("credit") / "run").path


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def findings(run):
    return [f"{finding.audit}: {finding}" for finding in sfc.open(run).audit().findings]


def assert_found(run, *expected):
    found = "\n".join(findings(run))
    assert [words for words in expected if words not in found] == [], found
    assert "could not run" not in found


def test_a_changed_heir_is_found(run):
    tamper(run, "retirements", f"update t set heir = {FARM}")
    assert_found(
        run,
        f"audit_retirements: period 3, agent {OLD_MILL}, account deposits, passed to agent {MILL}, who is not its heir",
        f"audit_retirements: period 3, agent {FARM}, account loans, did not inherit what the retirements say",
    )


def test_a_lost_retirement_is_found(run):
    manifest = json.loads((run / "manifest.json").read_text())
    manifest["files"] = [file for file in manifest["files"] if not file["path"].startswith("retirements")]
    (run / "manifest.json").write_text(json.dumps(manifest))
    shutil.rmtree(run / "retirements")
    assert_found(run, f"audit_retirements: period 3, agent {OLD_MILL}, account loans, did not inherit")


def test_impossible_retirements_are_found(run):
    rows = f"(3, 77, null), (3, {OLD_MILL}, {MILL}), (3, {ANN}, 88), (3, {BOB}, {TRADER}), (3, {TRADER}, {BOB})"
    tamper(run, "retirements", f"insert into t values {rows}")
    assert_found(
        run,
        "audit_retirements: period 3, agent 77, unknown agent",
        f"agent {OLD_MILL}, retired more than once",
        f"agent {ANN}, unknown heir 88",
        f"agent {BOB}, its heirs inherit in a circle",
    )


def test_an_estate_that_passes_through_several_heirs_in_one_period_is_sound():
    with sfc.Ledger(sfc.Chart.banking()) as ledger:
        ledger.add_agent("central_bank")
        bank, firms = ledger.add_agent("banks"), ledger.add_agents("firms", 4)
        ledger.set_bank("deposits", firms, bank)
        ledger.post("loan", firms, bank, [10, 20, 30, 40], terms={"rate": 0.01})
        for firm in firms[:3]:
            ledger.retire(firm, heir=firm + 1)
    audit = ledger.books().audit()
    assert audit.ok and "audit_retirements" in audit.counts


def test_misfiled_terms_and_positions_are_found(run):
    tamper(run, "terms/loans", f"update t set agent = 77 where agent = {TRADER}")
    tamper(run, "terms/loans", f"insert into t from t where agent = {MILL} and counterparty = {NORTH}", period=0)
    tamper(run, "positions", "insert into t from t where ref = 7")
    tamper(run, "positions", f"insert into t values (3, 'loans', {FARM}, 88, 0, 0, 0)", period=3)
    assert_found(
        run,
        "audit_positions: period 0, agent 77, account loans, counterparty 2, ref 7, terms of no open position",
        f"agent {MILL}, account loans, counterparty {NORTH}, ref 0, terms stored more than once",
        f"agent {TRADER}, account loans, counterparty 2, ref 7, stored more than once",
        "counterparty 88, ref 0, an unknown party or account",
    )


def test_terms_of_a_loan_that_has_been_repaid_are_found(run):
    tamper(
        run, "terms/loans", f"insert into t (period, agent, counterparty, ref) values (3, {OLD_MILL}, 2, 0)", period=3
    )
    assert findings(run) == [
        f"audit_positions: period 3, agent {OLD_MILL}, account loans, counterparty 2, ref 0, terms of no open position"
    ]


def test_misfiled_banks_are_found_though_they_hold_nothing(run):
    rows = [
        f"(3, 'deposits', {OLD_MILL}, 99)",
        f"(3, 'deposits', {OLD_MILL}, {FARM})",
        f"(3, 'deposits', 77, {NORTH})",
        f"(3, 'loans', {FARM}, null)",
    ]
    tamper(run, "banks", f"insert into t values {', '.join(rows)}", period=3)
    assert_found(
        run,
        f"audit_banks: period 3, agent {OLD_MILL}, account deposits, banks with agent 99, who is not a bank",
        f"banks with agent {FARM}, who is not a bank",
        "its bank is stored more than once",
        "agent 77, account deposits, unknown agent",
        "account loans, the account is not cleared",
    )


@pytest.mark.parametrize(
    ("table", "statement", "words"),
    [
        ("balances", f"insert into t values (3, {ANN}, 'deposits', 0)", "deposits stored more than once"),
        ("balances", f"insert into t values (3, {ANN}, 'wages', 0)", "wages is no financial or real account"),
        ("agents", "insert into t (period, agent, sector) values (0, 12, 'firms')", "id out of sequence"),
        ("agents", "insert into t (period, agent, sector) values (0, 11, 'elves')", "unknown sector elves"),
        ("totals", "insert into t values (3, 0, 'elves', 'deposits', 0)", "audit_totals: period 3"),
        ("flows", "insert into t values (3, 0, 'gift', 'firms', null, 0)", "audit_flows: period 3, kind gift"),
        ("totals", "update t set rank = 5", "holds rows of another rank: expected 0, found 5"),
        ("positions", "update t set quantity = null", "has a row with no quantity"),
    ],
)
def test_a_row_that_changes_no_sum_is_found(run, table, statement, words):
    tamper(run, table, statement, period=0 if table == "agents" else 3)
    assert_found(run, words)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("alter table t drop column bank", 'must have one column "bank"'),
        ("alter table t alter bank type double", 'another type in its column "bank": expected int32, found double'),
        ("alter table t add column fee integer", 'has a column "fee", which its table lacks'),
    ],
)
def test_a_file_of_another_form_is_found_and_not_continued(run, statement, words):
    tamper(run, "banks", f"{statement}; select 1", period=3)
    assert_found(run, words)
    with pytest.raises(sfc.DamagedRunError, match="banks/period000003"):
        sfc.Ledger.reopen(run)


def test_a_file_that_is_listed_twice_is_found(run):
    manifest = json.loads((run / "manifest.json").read_text())
    manifest["files"].append(next(file for file in manifest["files"] if file["path"].startswith("terms")))
    (run / "manifest.json").write_text(json.dumps(manifest))
    assert_found(run, "is in the manifest more than once")


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("banks", "bank = 99", "unknown bank, 99"),
        ("banks", "account = 'loans'", 'the account "loans", which cannot be in banks'),
        ("retirements", "agent = -1", "unknown agent, -1"),
        ("positions", "counterparty = 99", "unknown counterparty, 99"),
        ("balances", "account = 'wages'", 'the account "wages"'),
        ("agents", "sector = 'elves'", 'the sector "elves"'),
    ],
)
def test_a_run_that_names_what_it_lacks_is_not_continued(run, table, change, words):
    tamper(run, table, f"update t set {change}")
    before = (run / "manifest.json").read_bytes()
    with pytest.raises(sfc.DamagedRunError, match=words):
        sfc.Ledger.reopen(run)
    assert (run / "manifest.json").read_bytes() == before
