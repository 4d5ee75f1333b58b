"""The model's views, audits and figures, stored in each run so that its folder explains itself."""

from pathlib import Path

import sfc_ledger as sfc

from ..settings.planned import PlannedScenario
from .report_figures import store_figures

_HERE = Path(__file__).parent
_VIEWS = ("economy", "economy_by_class", "economy_by_year", "planner")
_AUDITS = ("audit_orders_clear", "audit_wages", "audit_imports")  # they stream, so they need no windows of periods


def store_sql(ledger: sfc.Ledger, scenario: PlannedScenario) -> None:
    ledger.add_view(
        "scenario",
        "-- The settings that the model's views and audits read.\n"
        f"select {scenario.warm_up} as warm_up, {scenario.periods_per_year} as periods_per_year, "
        f"cast('{scenario.wage!r}' as double precision) as wage",
    )
    for name in _VIEWS:
        ledger.add_view(name, (_HERE / "views" / f"{name}.sql").read_text("utf-8"))
    for name in _AUDITS:
        ledger.add_audit(name, (_HERE / "audits" / f"{name}.sql").read_text("utf-8"))
    store_figures(ledger)
