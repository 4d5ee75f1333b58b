"""What `sfc-sim run` prints about the paper's economy: its national accounts."""

import sfc_ledger as sfc

from ..interface import Summary

_COLUMNS = {
    "consumption": "consumption",
    "investment": "investment",
    "inventory_change": "inventory change",
    "gdp": "GDP",
}
_IMPORTS_NOTE = "Investment leaves out the planner's imports; the views gdp and yearly_accounts count them in."
_NEXT_QUERY = "select class, sum(value_added), sum(lost_value) from economy_by_class group by 1 order by 1"


def summary(books: "sfc.Books") -> Summary:
    warm_up, year = books.settings["warm_up"], books.settings["periods_per_year"]
    if books.periods >= warm_up + year:
        title, step, view = f"National accounts by year, after {warm_up} months of warm-up", "year", "economy_by_year"
    else:
        title, step, view = "National accounts by month (no whole year follows the warm-up)", "month", "economy"
    table = books.arrow(f"select {step}, {', '.join(_COLUMNS)}, imports from {view} order by {step}").to_pylist()
    rows = [[str(row[step]), *(f"{round(row[column]):,}" for column in _COLUMNS)] for row in table]
    notes = [_IMPORTS_NOTE] if any(row["imports"] for row in table) else []
    return Summary(title, [step, *_COLUMNS.values()], rows, notes, _NEXT_QUERY)
