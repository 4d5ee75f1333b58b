"""A run that is stopped or killed goes on to the same books as an unbroken one."""

import os
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from commands import SCRIPTS, run

import sfc_ledger as sfc
import simulation
from simulation.planned.model import PlannedModel
from simulation.planned.policies import Wise

HERE = Path(__file__).parents[1]
SETTINGS = {"firms": 60, "months": 80, "policy": "planners:patient", "capital_inflation": 0.02}
COMMAND = ["run", "regular-long", *(word for key, value in SETTINGS.items() for word in ("--set", f"{key}={value}"))]
WITH_PLANNERS = os.environ | {"PYTHONPATH": str(HERE)}


@pytest.fixture(autouse=True)
def planners_can_be_imported(monkeypatch):
    monkeypatch.syspath_prepend(HERE)


@pytest.fixture(scope="module")
def unbroken():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(HERE)
        return simulation.run("regular-long", **SETTINGS)


def assert_same_books(folder, unbroken):
    books = sfc.open(folder)
    assert books.finished and books.digest() == unbroken.digest()
    assert books.arrow("from class_totals order by all") == unbroken.arrow("from class_totals order by all")


def test_ctrl_c_keeps_the_closed_months_and_gives_the_command_that_goes_on(sim, monkeypatch, unbroken):
    words = [*COMMAND, "--out", "my run"]
    for month in (0, 7, 63, 70):
        monkeypatch.setenv("TROUBLE", f"ctrl-c:{month}:0")
        stopped = sim(*words)
        assert stopped.returncode == 130 and f"stopped after {month + 1} of 80 months" in stopped.stderr
        assert (sfc.open("my run").periods, sfc.open("my run").finished) == (month + 1, False)
        words = shlex.split(stopped.stderr.splitlines()[-1])[1:]
    assert sim(*words).returncode == 0
    assert_same_books("my run", unbroken)
    assert sfc.open("my run").sql("select max(waiting_orders) from economy").iloc[0, 0] > 100
    assert sim(*words).returncode == 0 and sfc.open("my run").digest() == unbroken.digest()


def test_a_run_that_failed_in_its_first_month_starts_again(sim, monkeypatch, unbroken):
    monkeypatch.setenv("TROUBLE", "raise:0:0")
    assert sim(*COMMAND, "--out", "run").returncode == 2
    monkeypatch.delenv("TROUBLE")
    assert sim(*COMMAND, "--out", "run", "--resume").returncode == 0
    assert_same_books("run", unbroken)


def test_after_sigkill_of_either_rank_a_run_resumes_on_other_numbers_of_ranks(tmp_path, unbroken):
    folder = tmp_path / "run"
    for ranks, month, firm in ((2, 20, 1), (3, 70, 0)):
        killing = WITH_PLANNERS | {"TROUBLE": f"kill:{month}:{firm}"}
        assert run("sfc-sim", *COMMAND, "--out", folder, "--resume", "--ranks", ranks, env=killing).returncode != 0
        books = sfc.open(folder)
        assert month - 2 <= books.periods <= month and not books.finished
    assert books.audit().ok
    simulation.run(out=folder, resume=True, policy="planners:patient")
    assert_same_books(folder, unbroken)


def test_ctrl_c_in_a_terminal_stops_all_ranks_at_one_month(tmp_path, unbroken):
    words = [SCRIPTS / "sfc-sim", *COMMAND, "--out", tmp_path / "run", "--ranks", "2"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(words, env=WITH_PLANNERS | {"TROUBLE": "wait:30:1"}, **options) as job:
        assert job.stdout.readline().strip() == "waiting"
        os.killpg(job.pid, signal.SIGINT)
        _, errors = job.communicate(timeout=60)
    months = sfc.open(tmp_path / "run").periods
    assert job.returncode == 130 and errors.count(f"stopped after {months} of 80 months") == 1 and months > 30
    simulation.run("regular-long", tmp_path / "run", resume=True, **SETTINGS)
    assert_same_books(tmp_path / "run", unbroken)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--seed", 2], "seed is 1 in the run, but 2 here"),
        (["--months", 9], "months is 2 in the run, but 9 here"),
        (["regular"], "tilt is -0.8 in the run, but 0.0 here"),
        (["--set", "markup=false"], "markup is true in the run, but false here"),
    ],
)
def test_settings_that_conflict_with_the_stored_ones_are_refused(sim, words, message):
    simulation.run("pro-consumption", "run", firms=8, months=2)
    manifest = Path("run/manifest.json").read_bytes()
    refused = sim("run", "--out", "run", "--resume", *words)
    assert refused.returncode == 2 and message in refused.stderr
    assert Path("run/manifest.json").read_bytes() == manifest


def test_an_input_file_may_move_but_not_change(tmp_path):
    rows = "firm,class,labour,capital,review_interval\n0,1,5,300,5\n1,2,5,{},5\n"
    for name, capital in {"first": 300, "moved": "300.0", "changed": 301}.items():
        (tmp_path / name).write_text(rows.format(capital))
    simulation.run(out=tmp_path / "run", months=2, firms_file=tmp_path / "first")
    assert simulation.run(out=tmp_path / "run", resume=True, firms_file=tmp_path / "moved").finished
    with pytest.raises(sfc.InputError, match="does not hold the values that the run began with"):
        simulation.run(out=tmp_path / "run", resume=True, firms_file=tmp_path / "changed")


def test_a_policy_with_other_parameters_is_refused(tmp_path):
    simulation.run(out=tmp_path / "run", firms=8, months=2, policy=Wise(gain=1))
    with pytest.raises(sfc.InputError, match="the policy's attributes"):
        simulation.run(out=tmp_path / "run", resume=True, policy=Wise(gain=2))


def test_a_folder_cannot_name_code_to_run_and_unsaved_state_is_not_resumed(sim, monkeypatch):
    monkeypatch.setenv("TROUBLE", "ctrl-c:3:0")
    words = ["run", "--out", "run", "--firms", 8, "--set", "policy=planners:Counting"]
    assert sim(*words).returncode == 130
    assert "again: --set policy=planners:Counting" in sim("run", "--out", "run", "--resume").stderr
    assert "changed its own attributes" in sim(*words, "--resume").stderr


def test_there_must_be_a_run_of_this_model_to_resume(sim):
    assert "there is no run to resume in run" in sim("run", "--out", "run", "--resume").stderr
    sfc.Ledger(sfc.Chart.from_toml(PlannedModel.chart), "run").close()
    assert "not a run of this model" in sim("run", "--out", "run", "--resume").stderr
