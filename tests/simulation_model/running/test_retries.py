"""Giving a command again after editing one's own policy."""

import sys

import pytest
from commands import run

import sfc_ledger as sfc
import simulation
from simulation.planned.model import PlannedModel

RUN = ["run", "--out", "run", "--firms", 8, "--months", 6]
MINE = ["--set", "policy=edited:plan"]


@pytest.fixture
def edit(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)

    def write(answer):
        (tmp_path / "edited.py").write_text(f"def plan(now):\n    return {answer}\n")
        sys.modules.pop("edited", None)

    yield write
    sys.modules.pop("edited", None)


@pytest.mark.parametrize(("first", "status"), [("0", 0), ("0 / (3 - now.month)", 2)])
def test_a_study_refuses_the_results_of_a_policy_that_was_edited(sim, edit, first, status):
    words = ["experiments", "regular", *RUN[1:], *MINE, "--keep", "none", "--no-report", "--no-audit"]
    edit(first)
    assert sim(*words).returncode == status
    edit(first)
    assert "stale" not in sim(*words).stderr
    edit("now.requests")
    refused = sim(*words)
    assert refused.returncode == 2 and not refused.stdout
    assert '"edited:plan" has changed' in refused.stderr and "Delete run/regular to" in refused.stderr


def test_a_mended_policy_resumes_with_a_warning(sim, edit):
    edit("0 / (3 - now.month)")
    assert sim(*RUN, *MINE).returncode == 2
    assert "Warning" not in sim(*RUN, *MINE, "--resume").stderr
    refused = sim(*RUN, *MINE)
    assert refused.returncode == 2 and "3 of its 6 months" in refused.stderr and "--resume" in refused.stderr
    edit("0")
    done = sim(*RUN, *MINE, "--resume")
    assert done.returncode == 0 and 'Warning: the source of policy "edited:plan" has changed' in done.stderr


@pytest.mark.parametrize("words", [[], ["--resume"], ["--ranks", 2]])
def test_a_run_with_no_month_gives_way_to_a_retry(sim, edit, words):
    edit("1 / 0")
    assert sim(*RUN, *MINE).returncode == 2 and sfc.open("run").periods == 0
    retry = [*RUN, "--set", "policy=total", "--set", "warm_up=2", *words]
    done = run("sfc-sim", *retry) if "--ranks" in words else sim(*retry)
    assert done.returncode == 0, done.stderr
    books, fresh = sfc.open("run"), simulation.run("total", firms=8, months=6, warm_up=2)
    assert (books.digest(), books.settings) == (fresh.digest(), fresh.settings)
    assert books.arrow("from periods order by period") == fresh.arrow("from periods order by period")


def test_a_run_that_is_still_in_its_first_month_or_of_another_model_is_left_alone(sim):
    def intruding(now):
        with pytest.raises(sfc.RunError, match="being written"):
            simulation.run(out="run", firms=8, months=1)
        return 0

    assert simulation.run(out="run", firms=8, months=1, policy=intruding).finished
    sfc.Ledger(sfc.Chart.from_toml(PlannedModel.chart), "other").close()
    assert "Choose another folder" in sim("run", "--out", "other").stderr and sfc.open("other").finished
