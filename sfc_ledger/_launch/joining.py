"""Joining the ranks that a launcher has started, or saying why that failed. A single rank never imports mpi4py."""

import importlib
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from .._errors import InputError
from . import mpiexec, surroundings

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_BARE_SRUN = (  # said beforehand, since Open MPI 4 ends the process as it starts; a few builds do start this way
    "srun has set up neither PMIx nor PMI. If MPI now fails to start, use srun --mpi=pmix with Open MPI, "
    "or srun --mpi=pmi2 with MPICH."
)


def is_first_rank() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi is None or bool(mpi.COMM_WORLD.Get_rank() == 0)


def join_ranks(
    ranks: int | None = None, *, module: str | None = None, arguments: Sequence[str] | None = None
) -> "Intracomm | None":
    """The `comm` to give a Ledger: all the ranks that mpiexec or srun has started, or None for a single one.

    Pass the value of your `--ranks` option as `ranks`. If those are yet to be started, this call does not return: the
    program starts again from its first line, under mpiexec. So make the call before any other work.

    What starts again is the running script, or `python -m module` if you name one, as an installed command must.
    It gets `arguments`, by default those of `sys.argv`.
    """
    if ranks is not None and (not isinstance(ranks, int) or ranks < 1):
        raise InputError(f"--ranks must be 1 or more, and a whole number; found {ranks!r}.")
    launched, environment = surroundings.launched_ranks(), surroundings.own_environment()
    is_alone = launched in (None, 1) and surroundings.OUR_SIZE not in environment
    if is_alone and ranks is not None and ranks > 1:
        mpiexec.hand_over(ranks, [*_program(module), *(sys.argv[1:] if arguments is None else arguments)])
    has_launcher = launched is not None or "PMIX_RANK" in environment
    if not has_launcher or launched == 1 or ranks == 1:
        return None
    if surroundings.srun_offers_no_mpi() and environment.get("SLURM_PROCID") == "0":
        print(_BARE_SRUN, file=sys.stderr)
    comm: Intracomm = _mpi().COMM_WORLD
    if launched not in (None, comm.Get_size()):
        raise InputError(
            f"the launcher started {launched} processes, but MPI joined {comm.Get_size()} of them. {_way_to_join()}"
        )
    if ranks not in (None, comm.Get_size()):
        raise InputError(f"--ranks is {ranks}, but the launcher started {comm.Get_size()}. Leave --ranks out.")
    return comm


def _program(module: str | None) -> list[str]:
    """The words after `python` that start this program again."""
    if module is not None:
        return ["-P", "-m", module]  # -P, or a file of the module's name in the user's folder would hide it
    main = sys.modules["__main__"]
    script = getattr(main, "__file__", "<stdin>")
    if script == "<stdin>":
        raise InputError("ranks can be started only from a script, and not from a notebook or Python's prompt.")
    run_as = main.__spec__.name if main.__spec__ else "__main__"
    return [script] if run_as == "__main__" else ["-m", run_as]


def _mpi() -> ModuleType:
    try:
        return importlib.import_module("mpi4py.MPI")
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise mpiexec.missing(f"several ranks need mpi4py and an MPI library ({cause}).") from None


def _way_to_join() -> str:
    library = " ".join(_mpi().Get_library_version().strip("\0").splitlines()[0].split(",")[0].split())
    if surroundings.started_by_srun():
        interface = "pmix" if "Open MPI" in library else "pmi2"
        return (
            f"srun must be told how to reach mpi4py's MPI ({library}): start it as srun --mpi={interface}. "
            '"srun --mpi=list" shows what this cluster has.'
        )
    advice = f"It belongs to another MPI than mpi4py's ({library}). Use that MPI's mpiexec, as --ranks does"
    if surroundings.OUR_SIZE in surroundings.own_environment():
        advice = f"The mpiexec on PATH belongs to another MPI than mpi4py's ({library}). Put that MPI's first"
    if _has_bundled_mpich():
        advice += "; or, for a cluster's launcher, \"pip uninstall mpich\" so that mpi4py finds the cluster's MPI"
    return f"{advice}."


def _has_bundled_mpich() -> bool:
    from importlib.metadata import distributions  # slow to import

    return any(distributions(name="mpich"))
