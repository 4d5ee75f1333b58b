"""The command under a real mpiexec."""

import os
import sys
from pathlib import Path

import pytest
from commands import SCRIPTS, mpiexec, run

import sfc_ledger as sfc
import simulation

WITH_PLANNERS = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
SMALL = {"firms": 9, "months": 45, "seed": 5, "policy": "wise", "capital_inflation": 0.03, "duration_factor": 2}
FLAGS = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]


def one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def test_one_seed_gives_one_digest_on_any_number_of_ranks(tmp_path):
    """Every class but the first has one firm, and all ranks share one core."""
    (tmp_path / "simulation.py").write_text("raise SystemExit('the package was shadowed')")
    commands = {
        2: ["mpiexec", "-n", 2, SCRIPTS / "sfc-sim", "run"],
        3: ["sfc-sim", "run", "--ranks", 3],
    }
    alone = simulation.run(**SMALL)
    for ranks, command in commands.items():
        done = run(*command, "--out", ranks, *FLAGS, cwd=tmp_path, env={"PATH": "/usr/bin:/bin"}, preexec_fn=one_core)
        assert done.returncode == 0, done.stderr
        assert done.stdout.count("National accounts by year") == 1
        books = sfc.open(tmp_path / str(ranks))
        assert books.digest() == alone.digest()
    assert books.arrow("from class_totals order by all") == alone.arrow("from class_totals order by all")
    assert simulation.run(**SMALL | {"seed": 6}).digest() != alone.digest()


def test_a_rank_with_no_firm_takes_part_and_resumes(tmp_path):
    (tmp_path / "firms.csv").write_text("firm,class,labour,capital,review_interval\n0,1,9,400,3\n1,2,3,200,2\n")
    program = """
import os, simulation, sfc_ledger as sfc
from mpi4py import MPI
settings = dict(firms_file="firms.csv", months=12, policy="planners:patient", comm=MPI.COMM_WORLD)
try:
    simulation.run(out="run", **settings)
except (sfc.InputError, sfc.RankError):
    del os.environ["TROUBLE"]
    simulation.run(out="run", resume=True, **settings)
    print(simulation.run(**settings | {"comm": None}).digest())
"""
    done = mpiexec(3, "-c", program, cwd=tmp_path, env=WITH_PLANNERS | {"TROUBLE": "raise:6:1"})
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(sfc.open(tmp_path / "run").digest()) == 3


def test_one_rank_never_imports_mpi4py_and_help_imports_no_numpy(tmp_path):
    program = """
import sys
from simulation.cli import PROGRAM, main
PROGRAM._parser("run"), PROGRAM._parser("experiments")
assert "numpy" not in sys.modules
assert main(["run", "--out", "run", "--ranks", "1", "--firms", "8", "--months", "2"]) == 0
assert "mpi4py" not in sys.modules
"""
    done = run("python", "-c", program, cwd=tmp_path)
    assert done.returncode == 0, done.stderr


def test_an_exception_on_one_rank_ends_all_with_its_message(tmp_path):
    words = ["run", "--out", tmp_path / "run", "--firms", 20, "--ranks", 2, "--set", "policy=planners:patient"]
    done = run("sfc-sim", *words, env=WITH_PLANNERS | {"TROUBLE": "raise:4:1"}, timeout=60)
    assert done.returncode == 2
    assert done.stderr.count("ValueError: the planner has resigned") == 1 and "planners.py, line" in done.stderr
    assert "Traceback" not in done.stderr
    assert (sfc.open(tmp_path / "run").periods, sfc.open(tmp_path / "run").finished) == (4, False)


def test_a_policy_that_depends_on_the_rank_is_refused(tmp_path):
    words = ["run", "--out", tmp_path / "run", "--firms", 20, "--ranks", 2, "--set", "policy=planners:local_tilt"]
    done = run("sfc-sim", *words, env=WITH_PLANNERS, timeout=60)
    assert done.returncode == 2 and "gave the ranks different tilts" in done.stderr


def test_bad_input_under_mpi_is_reported_once(tmp_path):
    done = run("sfc-sim", "run", "regualr", "--out", tmp_path / "run", "--ranks", 2)
    assert (done.returncode, done.stderr.count('Did you mean "regular"?')) == (2, 1)
    assert not (tmp_path / "run").exists()


def test_another_mpis_launcher_is_detected(tmp_path):
    """Such a launcher sets its own variables, and each process then finds itself alone."""
    foreign = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0"}
    done = run("sfc-sim", "run", "--out", tmp_path / "run", env=os.environ | foreign)
    assert done.returncode == 2 and "the launcher started 2 processes, but MPI joined 1" in done.stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("launched", [False, True])
def test_a_missing_mpi4py_gives_the_install_command(sim, monkeypatch, launched):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    monkeypatch.delitem(sys.modules, "mpi4py.MPI", raising=False)
    if launched:
        monkeypatch.setenv("PMI_SIZE", "2")
    done = sim("run", "--out", "run", "--ranks", 2)
    assert done.returncode == 2 and 'pip install "sfc-ledger[mpich]"' in done.stderr and "[mpi]" in done.stderr
