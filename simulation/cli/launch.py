"""Starting MPI ranks, and finding out that this process is one. A single rank never imports mpi4py."""

import importlib.util
import os
import shutil
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import sfc_ledger as sfc

_OUR_SIZE = "SFC_SIM_RANKS"
_SIZES = (_OUR_SIZE, "PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_INSTALL = (
    'Install MPI support with: pip install "sfc-ledger[mpich]"   (in a checkout: pip install ".[mpich]"). '
    "On a cluster, take the extra [mpi] instead, which uses the cluster's own MPI."
)


def launched_ranks() -> int | None:
    """How many processes a launcher says that it started, or None without a launcher."""
    return next((int(os.environ[name]) for name in _SIZES if os.environ.get(name, "").isdecimal()), None)


def is_first_rank() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi is None or bool(mpi.COMM_WORLD.Get_rank() == 0)


def world(ranks: int | None, words: Sequence[str]) -> Any:
    """The communicator to run on, or None for one rank. Hands over to mpiexec where ranks are yet to be started."""
    launched = launched_ranks()
    if launched in (None, 1) and _OUR_SIZE not in os.environ and ranks not in (None, 1):
        _launch(ranks or 1, words)
    if 1 in (launched, ranks) or (launched is None and "PMIX_RANK" not in os.environ):
        return None
    comm = _mpi().COMM_WORLD
    if launched not in (None, comm.Get_size()):
        library = _mpi().Get_library_version().strip("\0").splitlines()[0]
        raise sfc.InputError(
            f"the launcher started {launched} processes, but MPI joined {comm.Get_size()} of them: it belongs to "
            f"another MPI than mpi4py's ({' '.join(library.split())}). Use that MPI's mpiexec, as --ranks does; or, "
            "for a cluster's launcher, \"pip uninstall mpich\" so that mpi4py finds the cluster's MPI."
        )
    if ranks not in (None, comm.Get_size()):
        raise sfc.InputError(f"--ranks is {ranks}, but the launcher started {comm.Get_size()}. Leave --ranks out.")
    return comm


def _mpi() -> Any:
    try:
        return importlib.import_module("mpi4py.MPI")
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise sfc.MissingExtraError(f"several ranks need mpi4py and an MPI library ({cause}). {_INSTALL}") from None


def _launch(ranks: int, words: Sequence[str]) -> NoReturn:
    """Become mpiexec, so that signals and the exit status need no go-between."""
    from ..running.progress import TERMINAL_WIDTH

    if importlib.util.find_spec("mpi4py") is None:
        raise sfc.MissingExtraError(f"--ranks needs mpi4py. {_INSTALL}")
    folders = [str(Path(sys.executable).parent), sysconfig.get_path("scripts"), *os.get_exec_path()]
    mpiexec = shutil.which("mpiexec", path=os.pathsep.join(folders))
    if mpiexec is None:
        raise sfc.MissingExtraError(f"--ranks needs mpiexec, which is neither beside Python nor on PATH. {_INSTALL}")
    oversubscribe = {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
    environment = oversubscribe | dict(os.environ) | {_OUR_SIZE: str(ranks)}
    if sys.stderr.isatty():
        environment[TERMINAL_WIDTH] = str(os.get_terminal_size(sys.stderr.fileno()).columns)
    # -P, or a simulation.py in the user's folder would hide this package.
    os.execve(mpiexec, [mpiexec, "-n", str(ranks), sys.executable, "-P", "-m", "simulation", *words], environment)
