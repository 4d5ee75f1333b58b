"""A few agents on the banking chart, for tests to share."""

import numpy as np

import sfc_ledger as sfc

CENTRE, BANKS, FIRMS, PEOPLE, STATE = 0, np.arange(1, 4), np.arange(4, 8), np.arange(8, 14), 14


def ledger(path=None, chart=None, **options):
    """Agent a banks at 1 + a % 3, and the government at the central bank. Money has two decimals."""
    made = sfc.Ledger((chart or sfc.Chart.banking()).extend(decimals=2), path, **options)
    for sector, count in {"central_bank": 1, "banks": 3, "firms": 4, "households": 6, "government": 1}.items():
        made.add_agents(sector, count)
    customers = np.concatenate([FIRMS, PEOPLE])
    made.set_bank("deposits", customers, BANKS[customers % 3])
    made.set_bank("deposits", STATE, CENTRE)
    return made


def rows(ledger, account):
    return [(one.agent, one.counterparty, one.ref, one.amount) for one in ledger.positions(account)]


def post(ledger, kind, agents, others, amounts, **columns):
    """Post the rows of this rank's agents."""
    agents, amounts = np.broadcast_arrays(np.atleast_1d(agents), amounts)
    own = ledger.owns(agents)
    others = None if others is None else np.broadcast_to(others, agents.shape)[own]
    columns = {name: np.broadcast_to(values, agents.shape)[own] for name, values in columns.items()}
    ledger.post(kind, agents[own], others, amounts[own], **columns)
