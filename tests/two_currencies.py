"""Britain and Switzerland, each with its own money. A British mill borrows francs, and then the pound falls."""

from types import SimpleNamespace

import sfc_ledger as sfc

CHART = sfc.Chart.banking().extend(currencies=["GBP", "CHF"])


def start(path=None, chart=CHART, **options):
    """A ledger, and its agents by name. The franc has no rate yet."""
    ledger = sfc.Ledger(chart, path, **options)

    def pair(sector):
        return ledger.add_agents(sector, 2, currency=["GBP", "CHF"], attributes={"country": ["UK", "CH"]}).tolist()

    ids = [agent for sector in ("central_bank", "banks", "firms", "households") for agent in pair(sector)]
    names = ("boe", "snb", "uk_bank", "ch_bank", "mill", "maker", "ann", "urs")
    who = SimpleNamespace(**dict(zip(names, ids, strict=True)))
    ledger.set_bank("deposits", ids[4:], who.uk_bank, currency="GBP")
    ledger.set_bank("deposits", ids[4:], who.ch_bank, currency="CHF")
    return ledger, who


def run(path=None):
    ledger, who = start(path)
    ledger.set_rates({"CHF": 0.50})
    ledger.post("loan", who.mill, who.uk_bank, 300)
    ledger.post("loan", who.mill, who.ch_bank, 400, currency="CHF", terms={"rate": 0.04})
    ledger.post("investment", who.mill, who.maker, 360, currency="CHF")
    ledger.post("wages", who.mill, [who.ann, who.urs], [210, 40])
    ledger.post("consumption", [who.ann, who.urs], who.mill, [140, 24], currency="GBP")
    ledger.exchange(who.ann, who.uk_bank, sell=("GBP", 30), buy="CHF")
    ledger.close_period()

    ledger.set_rates({"CHF": 0.625})
    ledger.post("loan_interest", who.mill, who.ch_bank, 16, currency="CHF")
    ledger.post("consumption", who.ann, who.maker, 48, currency="CHF")
    ledger.close()
    return ledger.books()
