"""An exact, fast double-entry ledger for stock-flow-consistent models, audited in SQL.

The names in `__all__` and in `sfc_ledger.testing` are the public interface. Each loads on first use, so that importing
the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import (
    AgentError,
    AmountError,
    ChartError,
    DamagedRunError,
    InputError,
    LedgerError,
    MissingExtraError,
    OverdraftError,
    QueryError,
    RankError,
    ReconcileError,
    RunError,
    StorageError,
    UnknownNameError,
    UnsettledError,
    UsageError,
)

__version__ = "0.1.0"

_HOMES = {
    "Account": "_chart.parts",
    "Kind": "_chart.parts",
    "Pair": "_chart.parts",
    "Side": "_chart.parts",
    "Chart": "_chart.chart",
    "Ledger": "_ledger.ledger",
    "Books": "_books.books",
    "open": "_books.opening",
    "Audit": "_books.audit",
    "Finding": "_books.audit",
    "CsvFormat": "_inputs.csv_format",
    "read_csv": "_inputs.csv_file",
    "read_toml": "_inputs.toml_file",
    "check": "_check.series",
    "import_run": "_import.transactions",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sfc_ledger' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value
