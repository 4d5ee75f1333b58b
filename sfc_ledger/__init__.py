"""An exact, fast double-entry ledger for stock-flow-consistent models, audited in SQL.

The names in `__all__` and in `sfc_ledger.testing` are the public interface. Each loads on first use, so that importing
the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _errors
from ._errors import AgentError as AgentError
from ._errors import AmountError as AmountError
from ._errors import ChartError as ChartError
from ._errors import DamagedRunError as DamagedRunError
from ._errors import InputError as InputError
from ._errors import LedgerError as LedgerError
from ._errors import MissingExtraError as MissingExtraError
from ._errors import OverdraftError as OverdraftError
from ._errors import QueryError as QueryError
from ._errors import RankError as RankError
from ._errors import ReconcileError as ReconcileError
from ._errors import RunError as RunError
from ._errors import StorageError as StorageError
from ._errors import UnknownNameError as UnknownNameError
from ._errors import UnsettledError as UnsettledError
from ._errors import UsageError as UsageError
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from ._audit.findings import Audit as Audit
    from ._audit.findings import Finding as Finding
    from ._books.books import Books as Books
    from ._books.open_runs import open as open
    from ._books.several_runs import Runs as Runs
    from ._chart.chart import Chart as Chart
    from ._chart.parts import Account as Account
    from ._chart.parts import Kind as Kind
    from ._chart.parts import Pair as Pair
    from ._chart.parts import Side as Side
    from ._check.series import check as check
    from ._check.verdict import Check as Check
    from ._check.verdict import Gap as Gap
    from ._export.exporting import export as export
    from ._import.transactions import import_run as import_run
    from ._inputs.csv_file import read_csv as read_csv
    from ._inputs.csv_format import CsvFormat as CsvFormat
    from ._inputs.toml_file import read_toml as read_toml
    from ._ledger.ledger import Ledger as Ledger
    from ._report.writing import report as report
    from ._run.figure import Figure as Figure

_HOMES = {
    "Account": "_chart.parts",
    "Audit": "_audit.findings",
    "Books": "_books.books",
    "Chart": "_chart.chart",
    "Check": "_check.verdict",
    "CsvFormat": "_inputs.csv_format",
    "Figure": "_run.figure",
    "Finding": "_audit.findings",
    "Gap": "_check.verdict",
    "Kind": "_chart.parts",
    "Ledger": "_ledger.ledger",
    "Pair": "_chart.parts",
    "Runs": "_books.several_runs",
    "Side": "_chart.parts",
    "check": "_check.series",
    "export": "_export.exporting",
    "import_run": "_import.transactions",
    "open": "_books.open_runs",
    "read_csv": "_inputs.csv_file",
    "read_toml": "_inputs.toml_file",
    "report": "_report.writing",
}

if not TYPE_CHECKING:
    __all__ = sorted([*_HOMES, *(name for name in vars(_errors) if name.endswith("Error"))])

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sfc_ledger' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
