"""Progress on standard error: a moving bar on a terminal, and an occasional update in a log."""

import sys
from typing import NoReturn

from tqdm import tqdm

from sfc_ledger.commands import Launch


def progress_bar(total: int, unit: str, *, done: int = 0, shown: bool = True) -> "tqdm[NoReturn]":
    width = Launch.detect().terminal_width
    watched = width or sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(
        total=total, initial=done, unit=unit, disable=not shown, ncols=width, mininterval=0.1 if watched else 10
    )
