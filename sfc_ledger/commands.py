"""For giving a model a command line of its own, as `sfc-sim` has. Importing this loads neither numpy nor MPI."""

from ._cli.shell import Program
from ._launch.joining import join_ranks
from ._launch.surroundings import Launch
from ._quoting import command_line

__all__ = ["Launch", "Program", "command_line", "join_ranks"]
