"""Each audit is seen to find a fault put into a real run. `tamper` recomputes the hashes unless told not to."""

import json
import shutil

import numpy as np
import pytest
import shop
from tampering import MILLIONTH, files_of, tamper

import sfc_ledger as sfc
from sfc_ledger._audit import windows


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Four months in two commits. Household 11 enters in month 1 and retires in month 2."""
    folder = tmp_path_factory.mktemp("original")
    with sfc.Ledger(shop.chart(), folder) as ledger:
        shop.populate(ledger)
        shop.month(ledger)
        latecomer = ledger.add_agent("households")
        shop.month(ledger)
        ledger.commit()
        ledger.retire(latecomer, heir=3)
        shop.month(ledger)
        shop.month(ledger)
    return folder


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def found(run, audit, *fields):
    findings = [finding for finding in sfc.open(run).audit().findings if finding.audit == audit]
    return [tuple(getattr(finding, field) for field in fields) for finding in findings]


def test_a_sound_run_passes_every_audit(run):
    audit = sfc.open(run).audit()
    assert audit and audit.findings == [] and audit.skipped == [] and audit.to_frame().empty
    listed = set(sfc.open(run).views().query("group == 'audits'").view)
    assert set(audit.counts) == {"audit_files", *listed - {"audit_banks", "audit_positions", "audit_position_balances"}}


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("table", ["journal", "balances", "totals", "flows", "agents", "retirements"])
@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: path.unlink(), "is missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:-20]), "is cut short"),
        (flip_a_byte, "has changed (SHA-256)"),
    ],
)
def test_a_damaged_file_is_named(run, table, damage, words):
    path = files_of(run, table)[-1]
    damage(path)
    audit = sfc.open(run).audit()
    assert not audit and f"{table}/{path.name} {words}" in audit.findings[0].detail and audit.findings[0].rank == 0


def test_a_damaged_run_gives_no_figures(run):
    files_of(run, "journal")[0].unlink()
    for read in (lambda books: books.sql("select * from gdp"), sfc.Books.digest):
        with pytest.raises(sfc.DamagedRunError, match="journal/"):
            read(sfc.open(run))


def test_a_file_outside_the_manifest_is_found_and_never_read(run):
    shutil.copy(files_of(run, "journal")[0], run / "journal" / "extra.parquet")
    assert found(run, "audit_files", "detail") == [("journal/extra.parquet is not in the manifest",)]
    assert sfc.open(run).gdp(0).gdp[0] == 70


@pytest.mark.parametrize("change", ["periods", "twice"])
def test_a_doctored_manifest_is_found(run, change):
    manifest = json.loads((run / "manifest.json").read_text())
    if change == "periods":
        manifest["periods"] = 3
    else:
        manifest["files"] += [file for file in manifest["files"] if file["path"].startswith("journal")][:1]
    (run / "manifest.json").write_text(json.dumps(manifest))
    assert not sfc.open(run).audit().ok


def test_a_row_moved_outside_its_files_periods_is_found(run):
    tamper(run, "journal", "insert into t select * replace (99 as period) from t limit 1", period=3)
    assert found(run, "audit_files", "found") == [(99,)]


@pytest.mark.parametrize("window", [1, 10**6])
def test_a_millionth_in_the_journal_is_located(run, window, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_ROWS", window)
    tamper(run, "journal", "update t set amount = amount + 0.000001 where period = 2 and kind = 'wages' and ref = 4")
    assert found(run, "audit_balances", "period", "agent", "account", "gap") == [
        (2, 1, "money", MILLIONTH),
        (2, 4, "money", -MILLIONTH),
    ]


@pytest.mark.parametrize(
    ("table", "statement", "audit", "fields", "expected"),
    [
        (
            "balances",
            "delete from t where period = 1 and agent = 0 and account = 'goods'",
            "audit_balances",
            "period agent expected found",
            [(1, 0, 10, 0), (2, 0, 5, 15)],
        ),
        (
            "journal",
            "update t set counterparty = 5 where period = 0 and kind = 'wages' and ref = 4",
            "audit_balances",
            "agent gap",
            [(4, 10), (5, -10)],
        ),
        (
            "journal",
            "delete from t where period = 3 and kind = 'price_rise' and agent = 0",
            "audit_stock_flow",
            "period account detail gap",
            [(3, "machines", "sector firms", 0.5)],
        ),
        (
            "balances",
            "update t set balance = balance + 0.000001 where period = 3 and agent = 4",
            "audit_financial_sums",
            "period account expected found",
            [(3, "money", 0, MILLIONTH)],
        ),
        (
            "balances",
            "update t set balance = -0.000001 where period = 3 and agent = 4",
            "audit_overdrafts",
            "period agent account found",
            [(3, 4, "money", -MILLIONTH)],
        ),
        (
            "totals",
            "update t set total = total - 0.000001 where period = 1 and account = 'wages'",
            "audit_totals",
            "period account gap",
            [(1, "wages", -MILLIONTH)],
        ),
        (
            "totals",
            "delete from t where period = 1 and account = 'goods'",
            "audit_totals",
            "period account expected found",
            [(1, "goods", 30, 0)],
        ),
        (
            "journal",
            "update t set amount = amount + 0.000001 where period = 3 and agent = 4 and amount = 7",
            "audit_gdp",
            "period gap",
            [(3, -MILLIONTH)],
        ),
        (
            "balances",
            "update t set balance = balance + 0.000001 where period = 3 and agent = 0 and account = 'goods'",
            "audit_gdp",
            "period found gap",
            [(3, 70, -MILLIONTH)],
        ),
        (
            "journal",
            "update t set counterparty = 99 where period = 0 and ref = 4",
            "audit_agents",
            "period agent detail",
            [(0, 99, "source journal, unknown agent")],
        ),
        (
            "journal",
            "update t set counterparty = 11 where ref = 4",
            "audit_agents",
            "period detail",
            [(0, "source journal, not yet entered"), (3, "source journal, retired agent")],
        ),
        (
            "journal",
            "update t set agent = 11 where kind = 'wear' and agent = 0 and period = 3",
            "audit_agents",
            "period agent",
            [(3, 11)],
        ),
        (
            "balances",
            "update t set agent = 11 where period = 2 and agent = 4",
            "audit_agents",
            "period detail",
            [(2, "source balances, retired agent")],
        ),
        (
            "agents",
            "insert into t from t where agent = 4",
            "audit_agents",
            "agent detail",
            [(4, "source agents, listed more than once")],
        ),
        ("journal", "update t set kind = 'gift' where period = 1 and ref = 4", "audit_kinds", "period", [(1,)]),
        ("journal", "update t set counterparty = null where period = 1 and ref = 4", "audit_kinds", "period", [(1,)]),
        ("journal", "update t set counterparty = 0 where period = 1 and ref = 4", "audit_kinds", "period", [(1,)]),
        ("journal", "update t set agent = 3 where period = 1 and ref = 4", "audit_kinds", "period", [(1,)]),
        ("journal", "update t set counterparty = 0 where kind = 'opening'", "audit_kinds", "period", [(0,)]),
    ],
)
def test_tampering_is_found_though_the_hashes_agree(run, table, statement, audit, fields, expected):
    tamper(run, table, statement)
    findings = sfc.open(run).audit().findings
    assert not [finding for finding in findings if finding.audit == "audit_files"]
    places = [tuple(getattr(f, field) for field in fields.split()) for f in findings if f.audit == audit]
    assert places == expected


def test_a_rule_of_ones_own_fails_on_any_row(run, tmp_path):
    rule = tmp_path / "rule.sql"
    rule.write_text(
        "-- Too rich.\nselect period, agent, 7 as expected, balance as found, sector\n"
        "from balance_sheet where sector = 'households' and balance > 7;"
    )
    audit = sfc.open(run).audit(rule)
    assert audit.descriptions[str(rule)] == "Too rich."
    assert str(audit.findings[0]) == "period 2, agent 3, sector households: expected 7, found 8.000000, gap 1.000000"
    rule.write_text("select * from nowhere")
    with pytest.raises(sfc.QueryError, match=r'rule\.sql: there is no view "nowhere"'):
        sfc.open(run).audit([rule])


def test_a_stored_audit_counts_all_of_its_rows_and_one_that_cannot_run_does_not_pass():
    with sfc.Ledger(shop.chart()) as ledger:
        ledger.post("opening", ledger.add_agents("firms", 1500), None, np.arange(1, 1501))
        ledger.add_audit("audit_many", "select period, agent from journal order by agent desc", by_period=True)
        ledger.add_audit("audit_typo", "select amout from journal")
    audit = ledger.books().audit()
    assert (audit.counts["audit_many"], audit.counts["audit_typo"]) == (1500, 1)
    assert [finding.agent for finding in audit.findings[:-1]] == list(range(1000))
    assert "could not run" in audit.findings[-1].detail and "and 1,495 more" in str(audit)
