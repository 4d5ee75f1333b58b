"""Getting all ranks into one folder, on a file system that may show a new name late.

NFS remembers for up to a minute that a name did not exist. So only rank 0 touches the path until the folder is there,
and the others then look for a mark that it has left.
"""

import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike

from ..._errors import RunError
from ..._run.store import Folder
from ..mpi.communicator import Communicator

CACHE_LIFE = 65.0  # seconds: a little over acdirmax, the longest that NFS trusts its cache by default
GRACE = 5.0  # the wait where nothing suggests a cache


@contextmanager
def shared_folder(
    path: str | PathLike[str], claim: Callable[[Folder], None], communicator: Communicator, call: str
) -> Iterator[Folder]:
    """Collective. Rank 0 claims the folder, and must write a manifest before the block ends."""
    folder = Folder(path) if communicator.rank == 0 else None

    def claim_and_mark() -> tuple[bytes, str]:
        if folder is None:
            return b"", ""
        claim(folder)
        return folder.leave_mark() if communicator.size > 1 else b"", platform.node()

    try:
        mark, host = communicator.each(call, claim_and_mark)[0]
        own = folder or Folder(path)
        communicator.each(call, lambda: _await_mark(own, mark, host, communicator.rank) if communicator.rank else None)
        yield own
    except BaseException:
        if folder:
            folder.abandon()
        raise


def _await_mark(folder: Folder, mark: bytes, host: str, rank: int) -> None:
    start, told = time.monotonic(), False
    while not folder.has_mark(mark):
        may_be_cached = folder.is_hidden_by_a_cache() or platform.node() != host
        waited = time.monotonic() - start
        if waited > (CACHE_LIFE if may_be_cached else GRACE) and not folder.has_mark(mark):
            raise RunError(
                f"rank {rank} cannot see the folder that rank 0 has opened: at {folder.path} on {platform.node()} it "
                "finds nothing, or another run. All ranks need one shared folder, not a disk of each machine's own."
            )
        if may_be_cached and waited > GRACE and not told:
            print(f"rank {rank} waits up to {CACHE_LIFE:.0f} s for {folder.path} to appear.", file=sys.stderr)
            told = True
        time.sleep(min(0.05 + waited / 5, 1))
