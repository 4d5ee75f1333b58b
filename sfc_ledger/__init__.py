"""An exact, fast double-entry ledger for stock-flow-consistent models, audited in SQL.

The names in `__all__`, in `sfc_ledger.testing` and in `sfc_ledger.commands` are the public interface. Each loads on
first use, so that importing the package costs nothing.
"""

from typing import TYPE_CHECKING

from ._version import __version__ as __version__

if TYPE_CHECKING:  # the one list of public names: type checkers follow these imports, and `on_first_use` reads them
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
    from ._errors import SolveError as SolveError
    from ._errors import StorageError as StorageError
    from ._errors import UnknownNameError as UnknownNameError
    from ._errors import UnsettledError as UnsettledError
    from ._errors import UsageError as UsageError
    from ._estimate.estimates import Estimates as Estimates
    from ._estimate.estimating import estimate as estimate
    from ._export.exporting import export as export
    from ._import.transactions import import_run as import_run
    from ._inputs.csv_file import read_csv as read_csv
    from ._inputs.csv_format import CsvFormat as CsvFormat
    from ._inputs.csv_matrix import read_matrix as read_matrix
    from ._inputs.toml_file import read_toml as read_toml
    from ._ledger.draws import Draws as Draws
    from ._ledger.ledger import Ledger as Ledger
    from ._ledger.positions import Positions as Positions
    from ._reconcile.reconciliation import Reconciliation as Reconciliation
    from ._reconcile.reconciliation import reconcile as reconcile
    from ._report.writing import report as report
    from ._run.figure import Figure as Figure
    from ._solve.solution import Solution as Solution
    from ._solve.solution import solve as solve
    from ._solve.sweeping import sweep as sweep
else:
    from ._lazy import on_first_use as _on_first_use

    __all__, __getattr__, __dir__ = _on_first_use(globals())
