"""A run whose own series, views and audits have the name of every built-in relation, whichever are added later."""

import json

import shop

import sfc_ledger as sfc
from sfc_ledger._run.schemas import BASE_RELATIONS, library_views

BUILTINS = [*BASE_RELATIONS, *library_views()]
AUDITS = [name for name in BUILTINS if name.startswith("audit_")]


def run(folder):
    """Each of its own has one row, with its name in the column `mine`. The books are those of `shop.run(months=2)`."""
    others = [name for name in BUILTINS if name not in AUDITS]
    series = others[::2]
    with sfc.Ledger(shop.chart(), folder) as ledger:
        shop.populate(ledger)
        for name in series:
            ledger.record(f"own__{name}", {"mine": name})
        for name in others[1::2]:
            ledger.add_view(f"own__{name}", f"select '{name}' as mine")
        for name in AUDITS:
            ledger.add_audit(f"audit_own__{name}", f"select '{name}' as mine")
        ledger.add_view("on_own", f"select mine from {others[0]} union all select mine from {others[1]}")
        shop.month(ledger)
        shop.month(ledger)
    # A ledger refuses the names of the first release, so they are put in afterwards.
    for name in series:
        (folder / "series" / f"own__{name}").rename(folder / "series" / name)
    manifest = folder / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes())).replace("audit_own__", "").replace("own__", ""))
    return sfc.open(folder)
