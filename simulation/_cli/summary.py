"""What `sfc-sim run` prints at the end."""

import shlex
from pathlib import Path

import sfc_ledger as sfc

from .text_table import text_table

_COLUMNS = {
    "consumption": "consumption",
    "investment": "investment",
    "inventory_change": "inventory change",
    "gdp": "GDP",
}
_MOST_ROWS = 30
_IMPORTS_NOTE = "Investment leaves out the planner's imports; the views gdp and yearly_accounts count them in.\n\n"
_NEXT_QUERY = "select class, sum(value_added), sum(lost_value) from economy_by_class group by 1 order by 1"


def summary(out: Path) -> str:
    books = sfc.open(out)
    warm_up, year = books.settings["warm_up"], books.settings["periods_per_year"]
    if books.periods >= warm_up + year:
        title, step, view = f"National accounts by year, after {warm_up} months of warm-up", "year", "economy_by_year"
    else:
        title, step, view = "National accounts by month (no whole year follows the warm-up)", "month", "economy"
    table = books.arrow(f"select {step}, {', '.join(_COLUMNS)}, imports from {view} order by {step}").to_pylist()
    rows = [[str(row[step]), *(f"{round(row[column]):,}" for column in _COLUMNS)] for row in table]
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["..."] + [""] * len(_COLUMNS)]
    footnote = _IMPORTS_NOTE if any(row["imports"] for row in table) else ""
    folder = shlex.quote(str(out))
    return (
        f"{title}\n\n{text_table([step, *_COLUMNS.values()], rows)}\n\n{footnote}"
        f"The books of {books.periods:,} months are in {out}. Try next:\n"
        f'  sfc-ledger sql {folder} "{_NEXT_QUERY}"\n'
        f"  sfc-ledger audit {folder}"
    )
