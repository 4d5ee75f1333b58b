"""`--ranks`: starting this command again under mpiexec."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .._errors import MissingExtraError
from . import surroundings

_OPEN_MPI_DEFAULTS = {  # for versions 4 and 5: allow more ranks than cores
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def missing(what: str) -> MissingExtraError:
    if sys.platform == "win32":
        return MissingExtraError(
            f"{what} No extra brings an MPI on Windows. Install Intel's with: pip install mpi4py impi-rt   "
            "(untested with this program), or run on one rank, which gives the same results."
        )
    return MissingExtraError(
        f'{what} Install MPI support with: pip install "sfc-ledger[mpich]"   (in a checkout: pip install ".[mpich]"). '
        "On a cluster, take the extra [mpi] instead, and load the cluster's own MPI."
    )


def hand_over(ranks: int, python_arguments: Sequence[str]) -> NoReturn:
    """Become mpiexec where that can be done, so that signals and the exit status need no go-between."""
    mpiexec = _find_mpiexec()
    command = [mpiexec, "-n", str(ranks), sys.executable, *python_arguments]
    environment = _OPEN_MPI_DEFAULTS | surroundings.own_environment() | {surroundings.OUR_SIZE: str(ranks)}
    if sys.stderr.isatty():
        environment[surroundings.TERMINAL_WIDTH] = str(os.get_terminal_size(sys.stderr.fileno()).columns)
    sys.stdout.flush()
    if sys.platform == "win32":  # its exec would give the prompt back at once, and lose the exit status
        sys.exit(subprocess.call(command, env=environment))
    if _is_open_mpi(mpiexec):
        sys.exit(_run_shielded(command, environment))
    os.execve(mpiexec, command, environment)


def _find_mpiexec() -> str:
    if importlib.util.find_spec("mpi4py") is None:
        raise missing("--ranks needs mpi4py.")
    beside_python = [Path(sys.executable).parent, sysconfig.get_path("scripts"), Path(sys.prefix, "Library", "bin")]
    mpiexec = shutil.which("mpiexec", path=os.pathsep.join(map(str, [*beside_python, *os.get_exec_path()])))
    if mpiexec is None:
        raise missing("--ranks needs mpiexec, which is neither beside Python nor on PATH.")
    return mpiexec


def _is_open_mpi(mpiexec: str) -> bool:
    return b"open-mpi.org" in subprocess.run([mpiexec, "--version"], capture_output=True, check=False).stdout


def _run_shielded(command: list[str], environment: dict[str, str]) -> int:
    """On Ctrl-C, Open MPI would kill the ranks and exit with 1. So it gets SIGUSR1, which it passes on to them."""
    stops: list[int] = []

    def stop(number: int, _frame: object) -> None:
        launcher.send_signal(signal.SIGTERM if stops else signal.SIGUSR1)
        stops.append(number)

    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # which mpiexec inherits
    launcher = subprocess.Popen(command, env=environment)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    status = launcher.wait()
    return 130 if stops and status else status
