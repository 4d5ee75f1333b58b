"""The ledger: agents, balances and the open period, in memory."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def refuse_outdated_modules(package: Path) -> None:
    """Python prefers a compiled module to its source, so after an edit or a `git pull`, a checkout could run old code.

    In a checkout, `hatch_build.py` leaves a copy of each source that it has compiled.
    """
    for copy in package.glob("*/*.compiled"):
        source = copy.with_suffix("")
        is_unchanged = source.is_file() and source.read_bytes() == copy.read_bytes()
        if not is_unchanged and source.with_suffix(EXTENSION_SUFFIXES[0]).is_file():
            raise ImportError(
                f"{source} has changed since it was compiled. In the checkout, run: python hatch_build.py"
            )


refuse_outdated_modules(Path(__file__).parent)
