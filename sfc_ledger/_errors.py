"""Every error that the library raises, and the phrases that their messages share."""

import copy
import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

E = TypeVar("E", bound="LedgerError")


class LedgerError(Exception):
    """The base of all of the library's errors."""


class InputError(LedgerError):
    """A file, an option or an argument cannot be used as given."""


class ChartError(InputError):
    """A chart is malformed or fails its proof. `faults` holds one sentence for each fault."""

    def __init__(self, message: str, faults: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults)


class UnknownNameError(InputError):
    """The chart or the run has no kind, account, sector or table of this name."""


class AmountError(LedgerError):
    """An amount is not a finite number, or it or a balance would pass 18 digits."""


class AgentError(LedgerError):
    """An agent is unknown, retired, of the wrong sector, or owned by another rank."""


class OverdraftError(LedgerError):
    """A balance would fall below 0 where the chart forbids it, or a position would.

    `agents` holds the ids of all who would be overdrawn in `account`, in rising order, and `balances` the minor units
    that each would be left with. `currency` is the account's, where the chart has currencies.
    """

    account: str
    currency: str | None = None
    agents: "NDArray[np.int64]"
    balances: "NDArray[np.int64]"
    others: "tuple[OverdraftError, ...]" = ()
    """If several accounts were checked together, an error like this for each further one that fails."""


class UnsettledError(LedgerError):
    """A balance was read while an unsettled post may have changed it."""


class ReconcileError(LedgerError):
    """A model's own numbers differ from its books. `gaps` holds, for each of the `agents`, model less books."""

    agents: "NDArray[np.int64]"
    gaps: "NDArray[np.float64]"


class UsageError(LedgerError):
    """A call came at the wrong time: on a closed ledger, inside `atomic`, or on some ranks only."""


class RankError(LedgerError):
    """Another process of a parallel run failed. The message is that of its error."""


class RunError(LedgerError):
    """A run folder cannot be created, opened or reopened."""


class DamagedRunError(RunError):
    """A file of a run is missing, or is not the one that was committed."""


class StorageError(RunError):
    """Writing failed, as on a full disk. The folder stays at its last commit."""


class SolveError(InputError):
    """A model's equations have no solution, or no single one."""


class QueryError(LedgerError):
    """An SQL query has a mistake, or does something other than read the run."""


class MissingExtraError(LedgerError, ImportError):
    """A feature needs a package from one of the distribution's extras."""


def carrying(error: E, **data: object) -> E:
    vars(error).update(data)
    return error


def reworded(error: E, message: str) -> E:
    """The same refusal, with its data, under another message."""
    twin = copy.copy(error)
    twin.args = (message,)
    return twin


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them when none is near."""
    names = list(dict.fromkeys(known))
    folded = {known_name.casefold(): known_name for known_name in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    if nearest:
        return f'Did you mean "{folded[nearest[0]]}"?'
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"


def listed(names: Iterable[str], most: int = 20) -> str:
    """The first of these names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def require(module: str, extra: str) -> ModuleType:
    """Import an optional module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f'this needs {error.name}, which comes with the extra "{extra}". '
            f'Install it with: pip install "sfc-ledger[{extra}]"   (in a checkout: pip install ".[{extra}]")'
        ) from None
