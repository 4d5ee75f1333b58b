"""What the environment says about how this process was started: alone, by mpiexec, by srun, or in srun's shell."""

import os
from dataclasses import dataclass
from pathlib import Path

OUR_SIZE = "SFC_SIM_RANKS"  # set by --ranks
TERMINAL_WIDTH = "SFC_SIM_TERMINAL_WIDTH"  # likewise, since the launcher hides the terminal behind a pipe
_OPEN_MPI_SIZE, _SLURM_SIZE = "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"
_MPIEXEC_SIZES = (OUR_SIZE, _OPEN_MPI_SIZE, "MV2_COMM_WORLD_SIZE")
_HYDRA = "MPI_LOCALNRANKS"  # MPICH's mpiexec sets it, and shares PMI_SIZE with srun


@dataclass(frozen=True)
class Launch:
    """How this process was started. `Launch.detect()` finds out, without starting MPI."""

    ranks: int
    """How many processes the launcher started, or 1 without a launcher."""
    ctrl_c_kills_ranks: bool
    """True under an mpiexec of Open MPI that the user started, where the ranks get no time to commit."""
    terminal_width: int | None
    """For a progress bar, where `join_ranks` has started mpiexec, which hides the terminal behind a pipe."""

    @classmethod
    def detect(cls) -> "Launch":
        """Read the launcher's environment variables."""
        return cls(
            ranks=launched_ranks() or 1,
            ctrl_c_kills_ranks=_OPEN_MPI_SIZE in os.environ and OUR_SIZE not in os.environ,
            terminal_width=int(os.environ.get(TERMINAL_WIDTH, 0)) or None,
        )


def own_environment() -> dict[str, str]:
    """Without what makes a shell from `srun --pty` one task of several, since its commands are not."""
    if not _in_srun_shell():
        return dict(os.environ)
    from_srun = (_SLURM_SIZE, "PMIX_", *(["PMI_"] if "PMI_JOBID" in os.environ and _HYDRA not in os.environ else []))
    kept = {name: value for name, value in os.environ.items() if not name.startswith(from_srun)}
    return {"SLURM_OVERLAP": "1"} | kept  # or mpiexec's own srun would wait for the cores that the shell holds


def launched_ranks() -> int | None:
    """How many processes a launcher says that it started, or None if none says."""
    environment = own_environment()
    sizes = (environment.get(name, "") for name in (*_MPIEXEC_SIZES, "PMI_SIZE", _SLURM_SIZE))
    return next((int(size) for size in sizes if size.isdecimal()), None)


def started_by_srun() -> bool:
    environment = own_environment()
    return _SLURM_SIZE in environment and not any(name in environment for name in (*_MPIEXEC_SIZES, _HYDRA))


def srun_offers_no_mpi() -> bool:
    """As under Slurm's default, `MpiDefault=none`."""
    return started_by_srun() and not any(name.startswith(("PMIX_", "PMI_")) for name in own_environment())


def _in_srun_shell() -> bool:
    """An srun within such a shell hands SLURM_PTY_PORT down, but its tasks have no terminal."""
    task = os.environ.get("SLURM_TASK_PID", "")
    if "SLURM_PTY_PORT" not in os.environ or task == str(os.getpid()):
        return False
    try:
        return Path(f"/proc/{task}/fd/2").readlink().is_relative_to("/dev/pts")
    except OSError:
        return True
