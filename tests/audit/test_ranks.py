"""Ranks share an audit, and find what one process finds."""

import json

import credit
import pytest
from commands import mpiexec, run
from properties.threads import on_threads
from tampering import tamper

import sfc_ledger as sfc
from sfc_ledger._audit import auditing, windows
from sfc_ledger._ledger.mpi.communicator import Communicator


@pytest.fixture
def folder(tmp_path):
    return credit.run(tmp_path / "run").path


def test_changed_flows_are_found(folder):
    tamper(folder, "flows", "update t set amount = amount + 0.000001 where kind = 'wages'")
    (finding,) = sfc.open(folder).audit().findings
    assert (finding.audit, finding.period, float(finding.gap)) == ("audit_flows", 1, 0.000001)


@pytest.mark.parametrize("size", [2, 5])
def test_ranks_find_the_same_faults_in_every_window(folder, monkeypatch, size):
    monkeypatch.setattr(windows, "WINDOW_ROWS", 1)
    tamper(folder, "journal", "update t set amount = amount + 1 where kind like 'loan%'")
    tamper(folder, "balances", "update t set balance = -balance where agent = 7", rehash=True)
    books = sfc.open(folder)
    alone = books.audit()
    assert len({finding.period for finding in alone.findings if finding.audit == "audit_balances"}) == 4
    shared = on_threads(
        size, lambda ranks: auditing.audit(books._store, books._manifest, (), Communicator(ranks, None, None))
    )
    assert shared == [alone] * size


def test_the_command_on_real_ranks(folder, tmp_path):
    tamper(folder, "journal", "delete from t where kind = 'wages'", rehash=False)
    (tmp_path / "rule.sql").write_text("select period, agent from journal where kind = 'retail'")
    words = ["audit", folder, "--rule", tmp_path / "rule.sql", "--format", "json"]
    alone, shared = run("sfc-ledger", *words), run("sfc-ledger", *words, "--ranks", 2)
    assert (shared.returncode, shared.stdout) == (1, alone.stdout) and len(json.loads(alone.stdout)["findings"]) > 5
    missing = mpiexec(2, "-m", "sfc_ledger", "audit", tmp_path / "none")
    assert missing.returncode == 2 and missing.stderr.count("there is no run") == 1
