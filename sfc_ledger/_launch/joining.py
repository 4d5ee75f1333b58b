"""Joining the ranks that a launcher has started, or saying why that failed. A single rank never imports mpi4py."""

import importlib
import sys
from collections.abc import Sequence
from typing import Any

from .._errors import InputError
from . import mpiexec, surroundings

_BARE_SRUN = (  # said beforehand, since Open MPI 4 ends the process as it starts; a few builds do start this way
    "srun has set up neither PMIx nor PMI. If MPI now fails to start, use srun --mpi=pmix with Open MPI, "
    "or srun --mpi=pmi2 with MPICH."
)


def is_first_rank() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi is None or bool(mpi.COMM_WORLD.Get_rank() == 0)


def world(ranks: int | None, program: str, words: Sequence[str]) -> Any:
    """The communicator to run on, or None for one rank. Hands over to mpiexec where ranks are yet to be started."""
    launched, environment = surroundings.launched_ranks(), surroundings.own_environment()
    if launched in (None, 1) and surroundings.OUR_SIZE not in environment and ranks not in (None, 1):
        mpiexec.hand_over(ranks or 1, program, words)
    if 1 in (launched, ranks) or (launched is None and "PMIX_RANK" not in environment):
        return None
    if surroundings.srun_offers_no_mpi() and environment.get("SLURM_PROCID") == "0":
        print(_BARE_SRUN, file=sys.stderr)
    comm = _mpi().COMM_WORLD
    if launched not in (None, comm.Get_size()):
        raise InputError(
            f"the launcher started {launched} processes, but MPI joined {comm.Get_size()} of them. {_way_to_join()}"
        )
    if ranks not in (None, comm.Get_size()):
        raise InputError(f"--ranks is {ranks}, but the launcher started {comm.Get_size()}. Leave --ranks out.")
    return comm


def _mpi() -> Any:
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
