"""`sfc_ledger.commands`, as a user's own script calls it. The manual's page has more, and its examples are run."""

import subprocess
import sys

import pytest
from commands import mpiexec

import sfc_ledger as sfc
from sfc_ledger.commands import join_ranks

MODEL = """
import sys
from sfc_ledger.commands import Launch, join_ranks

comm = join_ranks(int(sys.argv[1]) or None)
if comm is None or comm.rank == 0:
    print(comm and comm.size, Launch.detect().ranks, sys.argv[2:], "mpi4py" in sys.modules)
"""


def python(folder, *arguments, **options):
    (folder / "model.py").write_text(MODEL)
    words = [sys.executable, *arguments]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=120, **options)


@pytest.mark.parametrize("program", [["model.py"], ["-m", "model"]])
def test_a_script_starts_itself_again_on_the_ranks_with_its_arguments(tmp_path, program):
    done = python(tmp_path, *program, "2", "a b")
    assert done.stdout == "2 2 ['a b'] True\n", done.stderr


def test_one_rank_needs_no_mpi_and_a_launchers_ranks_are_joined(tmp_path):
    assert python(tmp_path, "model.py", "0").stdout == "None 1 [] False\n"
    assert mpiexec(2, "model.py", 0, cwd=tmp_path).stdout == "2 2 [] True\n"


@pytest.mark.parametrize("program", [["-c", MODEL], ["-"]])
def test_without_a_script_there_is_nothing_to_start_again(tmp_path, program):
    assert "only from a script" in python(tmp_path, *program, "2", input=MODEL).stderr


@pytest.mark.parametrize("ranks", [0, -1, 2.5, "2"])
def test_ranks_are_a_whole_number(ranks):
    with pytest.raises(sfc.InputError, match="1 or more"):
        join_ranks(ranks)
