"""A small model on quarterly data from 2000Q1 to 2009Q4, whose consumption is estimated."""

import numpy as np
import pandas as pd

EQUATIONS = """
Y = C + G
T = 0.2 * Y
C = a * (Y - T) + b * H[-1]
d(H) = Y - T - C
"""
MATRICES = {
    "balance_sheet": {
        "Money": {"Households": "H", "Government": "-H"},
        "Net worth": {"Households": "-H", "Government": "H"},
    },
    "transactions": {
        "Consumption": {"Households": "-C", "Firms": "C"},
        "Purchases": {"Government": "-G", "Firms": "G"},
        "Income": {"Households": "Y", "Firms": "-Y"},
        "Taxes": {"Households": "-T", "Government": "T"},
        "Change in money": {"Households": "-d(H)", "Government": "d(H)"},
    },
}


def data():
    random, money, rows = np.random.default_rng(1), 60.0, []
    for purchases in 20 + random.normal(0, 2, 40):
        income = (0.4 * money + purchases + random.normal(0, 0.5)) / (1 - 0.6 * 0.8)
        money += purchases - 0.2 * income
        rows.append({"Y": income, "C": income - purchases, "G": purchases, "T": 0.2 * income, "H": money})
    return pd.DataFrame(rows, pd.period_range("2000Q1", periods=40, freq="Q"))


def model(matrices=True, **more):
    """It is solved for the last year of the data, and for one more."""
    return {
        "start": "2009Q1",
        "end": "2010Q4",
        "equations": EQUATIONS,
        "estimate": {"C": {"coefficients": ["a", "b"]}},
        "extend": {"G": "hold"},
        "scenarios": {"more": {"G": {"from": "2010Q1", "value": "G + 5"}}},
        **(MATRICES if matrices else {}),
        **more,
    }
