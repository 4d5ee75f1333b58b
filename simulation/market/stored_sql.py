"""The economy's views, audits and figures, stored in each run so that its folder explains itself."""

from pathlib import Path

import sfc_ledger as sfc

from .figures import FIGURES, RESPONSE

_HERE = Path(__file__).parent
_MONTHS = "select period as month, * from market_months"
_COLUMNS = (
    "households, employed, wage, policy_rate, gdp, public_debt, rescues, rationed_banks, loans, bankruptcies, "
    "write_offs, order_value, order_output"
)
_BASELINE_MONTHS = (
    f"select period as month, {_COLUMNS} from market_months where period < (select min(month) from baseline_months) "
    f"union all select month, {_COLUMNS} from baseline_months"
)


def view_sql(name: str, **parts: str) -> str:
    return (_HERE / "views" / f"{name}.sql").read_text("utf-8").format(**parts)


def store_sql(ledger: sfc.Ledger) -> None:
    _store_series(ledger, "market", _MONTHS, "The whole economy")
    for name in ("market_by_bank", "market_by_industry"):
        ledger.add_view(name, view_sql(name))
    for file in sorted(_HERE.glob("audits/*.sql")):
        ledger.add_audit(file.stem, file.read_text("utf-8"))
    for figure in FIGURES:
        ledger.add_figure(figure)


def store_baseline_sql(ledger: sfc.Ledger) -> None:
    _store_series(ledger, "baseline", _BASELINE_MONTHS, "The same seed without the shock")
    for figure in RESPONSE:
        ledger.add_figure(figure)


def _store_series(ledger: sfc.Ledger, name: str, months: str, subject: str) -> None:
    ledger.add_view(name, view_sql("market", months=months, description=f"{subject}, by month."))
    ledger.add_view(f"{name}_by_year", view_sql("market_by_year", months=name, description=f"{subject}, by year."))
