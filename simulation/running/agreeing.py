"""Keeping the ranks in step before there is a ledger to do it. `comm` is None for a single process."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import sfc_ledger as sfc

from ..settings.scenario import names_a_file

_T = TypeVar("_T")


def on_all_ranks(comm: Any, act: Callable[[], _T]) -> _T:
    """This rank's result. What fails on one rank stops them all."""
    if comm is None:
        return act()
    try:
        result = act()
    except BaseException as error:
        kind = type(error) if isinstance(error, sfc.LedgerError) else sfc.RankError
        comm.allgather((kind, str(error) or type(error).__name__))
        raise
    for rank, failure in enumerate(comm.allgather(None)):
        if failure is not None:
            raise failure[0](f"rank {rank}: {failure[1]}")
    return result


def on_first_rank(comm: Any, act: Callable[[], _T]) -> _T:
    """Rank 0's result, on every rank. So they all take the same branch, whatever each would see of the disk."""
    if comm is None:
        return act()
    result: _T = comm.bcast(on_all_ranks(comm, lambda: act() if comm.Get_rank() == 0 else None))
    return result


def require_same_settings(comm: Any, settings: Mapping[str, Any]) -> None:
    """Each rank reads the scenario and its files for itself. Their paths may differ, but not their contents."""
    inputs = settings["inputs"]
    own = {key: value for key, value in settings.items() if key != "inputs"}
    own |= {key: inputs["files"].get(key) for key in own if names_a_file(key)}
    own["policy"] = own.get("policy"), inputs.get("policy"), inputs.get("policy_source")
    first = on_first_rank(comm, lambda: own)

    def compare() -> None:
        if differing := [key for key in first | own if first.get(key) != own.get(key)]:
            raise sfc.InputError(
                f"the ranks have read different settings for {', '.join(differing)}. "
                "Every rank needs the same command, and the same scenario, input and policy files."
            )

    on_all_ranks(comm, compare)
