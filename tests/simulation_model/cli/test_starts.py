"""Starts that could hang or mislead. `.ci/cluster` tries the real Slurm and Open MPI."""

import os
import shlex
import sys
from types import SimpleNamespace

import pytest
from commands import mpiexec, run

import sfc_ledger as sfc
from sfc_ledger._launch import joining as launch
from sfc_ledger._launch import mpiexec as starter
from sfc_ledger._launch import surroundings
from sfc_ledger._quoting import command_line

SMALL = ["--firms", 8, "--months", 2]
APART = """
import os, pathlib, simulation, sfc_ledger as sfc
from mpi4py import MPI
from pytest import raises
from sfc_ledger._ledger.lifecycle import shared_folder

shared_folder.GRACE, comm = 0, MPI.COMM_WORLD
os.chdir(str(comm.rank))

def refused(words, *arguments, **options):
    before = sorted(pathlib.Path().rglob("*"))
    with raises(sfc.LedgerError, match=words):
        simulation.run(*arguments, firms=8, months=2, comm=comm, **options)
    comm.Barrier()
    assert sorted(pathlib.Path().rglob("*")) == before

for attempt in (1, 2):
    refused("one shared folder", out="new")
for owner in (0, 1):
    out, scenario = f"run of {owner}", f"{owner}.toml"
    if comm.rank == owner:
        simulation.run(out=out, firms=8, months=2)
        pathlib.Path(scenario).write_text("tolerance = 0.2")
    refused(["already holds a run", "one shared folder"][owner], out=out)
    refused(["one shared folder", "no run to resume"][owner], out=out, resume=True)
    refused("one shared folder", "regular", out=out, resume=True)
    refused(scenario, scenario)
pathlib.Path("own.toml").write_text(f"tolerance = 0.{comm.rank + 1}")
refused("different settings for tolerance", "own.toml")
print("all refused")
"""


def test_ranks_that_see_different_disks_end_alike_and_leave_nothing(tmp_path):
    for rank in "01":
        (tmp_path / rank).mkdir()
    done = mpiexec(2, "-m", "mpi4py", "-c", APART, cwd=tmp_path, timeout=120)
    assert (done.returncode, done.stdout.count("all refused")) == (0, 2), done.stderr


@pytest.mark.parametrize(
    ("library", "bundled", "variable", "advice"),
    [
        ("Open MPI v4.1.4, package: Debian", False, "SLURM_STEP_NUM_TASKS", "srun --mpi=pmix"),
        ("MPICH Version:\t5.0.0\nMPICH ABI: 18", True, "SLURM_STEP_NUM_TASKS", "srun --mpi=pmi2"),
        ("Open MPI v4.1.4, package: Debian", False, "PMI_SIZE", "Use that MPI's mpiexec"),
        ("MPICH Version:\t5.0.0", True, "OMPI_COMM_WORLD_SIZE", "pip uninstall mpich"),
    ],
)
def test_ranks_that_did_not_join_get_the_advice_that_fits(sim, monkeypatch, library, bundled, variable, advice):
    mpi = SimpleNamespace(COMM_WORLD=SimpleNamespace(Get_size=lambda: 1), Get_library_version=lambda: library)
    monkeypatch.setattr(launch, "_mpi", lambda: mpi)
    monkeypatch.setattr(launch, "_has_bundled_mpich", lambda: bundled)
    monkeypatch.setenv(variable, "2")
    done = sim("run", "--out", "run")
    assert done.returncode == 2 and advice in done.stderr
    assert ("uninstall" in done.stderr) == ("uninstall" in advice)


@pytest.mark.parametrize("variable", ["SLURM_JOB_ID", "PMIX_RANK", "PMI_FD"])
def test_a_bare_srun_gets_its_advice_before_mpi_can_abort(sim, monkeypatch, variable):
    monkeypatch.setattr(launch, "_mpi", lambda: sys.exit(1))
    for name, value in {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0", variable: "0"}.items():
        monkeypatch.setenv(name, value)
    assert ("--mpi=pmix" in sim("run", "--out", "run").stderr) == (variable == "SLURM_JOB_ID")


@pytest.fixture
def srun_shell(monkeypatch):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "2")
    monkeypatch.setenv("SLURM_PTY_PORT", "40000")


def test_every_command_works_in_a_shell_from_srun(sim, srun_shell, tmp_path):
    assert sim("run", "--out", "plain", *SMALL).returncode == 0
    assert sim("experiments", "zero", "--out", "study", "--no-audit", "--no-report", *SMALL).returncode == 0
    done = run("sfc-sim", "run", "--out", "ranks", "--ranks", 2, *SMALL)
    assert done.returncode == 0, done.stderr
    books = sfc.open(tmp_path / "ranks")
    assert (books._manifest.ranks, books.digest()) == (2, sfc.open(tmp_path / "plain").digest())


def test_the_tasks_of_an_srun_within_that_shell_are_ranks(srun_shell, monkeypatch):
    assert surroundings.launched_ranks() is None
    monkeypatch.setenv("SLURM_TASK_PID", str(os.getpid()))
    assert surroundings.launched_ranks() == 2


def test_under_open_mpis_launcher_the_command_to_resume_comes_first(sim, monkeypatch):
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "1")
    done = sim("run", "--out", "my run", *SMALL)
    assert "sfc-sim run --out 'my run' --firms 8 --months 2 --resume" in done.stderr.splitlines()[1]


def test_on_windows_no_extra_is_advised(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    advice = str(starter.missing("--ranks needs mpi4py."))
    assert "impi-rt" in advice and "[mpich]" not in advice


def test_commands_are_quoted_for_the_systems_shell(monkeypatch):
    words = ["sfc-sim", "--set", "tilt=0.4", r"C:\runs\a", "it's mine", "a b\\", 'say "x"', "a&b", ""]
    assert shlex.split(command_line(*words)) == words
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(*words) == r'''sfc-sim --set tilt=0.4 C:\runs\a "it's mine" "a b\\" "say ""x""" "a&b" ""'''
