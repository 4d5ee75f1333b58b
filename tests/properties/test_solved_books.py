"""The books are the model: they hold each sector's cell of each line, in each period and with its sign."""

import warnings
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from properties.effort import cases

import sfc_ledger as sfc

PERIODS = 6
PRODUCERS = ["Farms", "Mills", "Shops"]
SECTORS = [*PRODUCERS, "Workers", "Owners", "Government"]
SIDES = {  # who may pay, and who may be paid
    "consumption": (["Workers", "Owners"], PRODUCERS),
    "government_consumption": (["Government"], PRODUCERS),
    "intermediate": (PRODUCERS, PRODUCERS),
    "wages": (PRODUCERS, ["Workers", "Owners"]),
    "production_taxes": (PRODUCERS, ["Government"]),
    None: (SECTORS, SECTORS),
}


class Line(NamedTuple):
    name: str
    role: str | None
    flows: dict  # by payer and payee, from period 0
    order: int  # the seed that shuffles its cells


@st.composite
def economies(draw):
    """Flows may begin late, pause, and change sign, and a sector may pay itself."""
    scale = draw(st.sampled_from([1 / 7, 1e4 / 7, 1e9 / 7]))
    figures = st.lists(st.sampled_from([0, 0, 1, 3, 20, 71, -2, -9, -150]), min_size=PERIODS, max_size=PERIODS)
    lines = []
    for number, role in enumerate(draw(st.lists(st.sampled_from(list(SIDES)), min_size=2, max_size=6))):
        pair = st.tuples(*map(st.sampled_from, SIDES[role]))
        pairs = draw(st.lists(pair, min_size=1, max_size=4, unique=True))
        flows = {pair: scale * np.array([0, *draw(figures)]) for pair in pairs}
        lines.append(Line(f"line {number}", role, flows, draw(st.integers(0, 99))))
    return lines


def model_of(lines):
    """A sector is paid in its current column, and pays from its capital column. What is left changes its cash."""
    parameters, transactions, terms = {}, {}, defaultdict(lambda: ["0"])
    for line in lines:
        cells = defaultdict(list)
        for (payer, payee), amounts in line.flows.items():
            parameters[name := f"flow{len(parameters)}"] = amounts.tolist()
            for column, term in ((f"{payer} capital", f"- {name}"), (f"{payee} current", f"+ {name}")):
                cells[column].append(term)
                terms[column].append(term)
        columns = np.random.default_rng(line.order).permutation(list(cells)).tolist()
        transactions[line.name] = {column: " ".join(cells[column]) for column in columns}
    equations = [f"R{one} = {' '.join(terms[f'{one} current'])}" for one in SECTORS]
    equations += [f"d(H{one}) = R{one} + {' '.join(terms[f'{one} capital'])}" for one in SECTORS]
    transactions["Receipts"] = {
        column: cell
        for one in SECTORS
        for column, cell in ((f"{one} current", f"-R{one}"), (f"{one} capital", f"R{one}"))
    }
    transactions["Change in cash"] = {f"{one} capital": f"-d(H{one})" for one in SECTORS}
    return {
        "equations": equations,
        "parameters": parameters,
        "balance_sheet": {
            "Cash": {one: f"H{one}" for one in SECTORS},
            "Net worth": {one: f"-H{one}" for one in SECTORS},
        },
        "transactions": transactions,
        "roles": {line.name: line.role for line in lines if line.role},
    }


def expected_totals(lines):
    """On a line with a role, what a sector pays and what it is paid are kept apart."""
    totals = defaultdict(lambda: np.zeros(PERIODS + 1))
    for line in lines:
        for (payer, payee), amounts in line.flows.items():
            totals[line.name, payer, "paid" if line.role else "net"] -= amounts
            totals[line.name, payee, "received" if line.role else "net"] += amounts
    return totals


def booked_totals(books, lines):
    roles = {line.name: line.role for line in lines}
    sectors = books.sql("select agent, sector from agents").set_index("agent").sector
    totals = defaultdict(lambda: np.zeros(PERIODS + 1))
    for row in books.sql("select * from journal where kind like 'line%'").itertuples():
        totals[row.kind, sectors[row.agent], "paid" if roles[row.kind] else "net"][row.period] -= row.amount
        totals[row.kind, sectors[row.counterparty], "received" if roles[row.kind] else "net"][row.period] += row.amount
    return totals


@cases(10)
@given(economies(), st.integers(1, PERIODS - 1))
def test_each_sectors_total_on_each_line_is_the_models_cell_however_long_the_run(lines, shorter):
    expected = expected_totals(lines)
    entries = len(SECTORS) + sum(len(line.flows) ** 2 for line in lines)
    for periods in (shorter, PERIODS):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*several sellers")
            books = sfc.solve(model_of(lines), periods=periods).books
        booked = booked_totals(books, lines)
        rounding = entries * 10.0**-books.chart.decimals  # a unit for each entry of a period
        for key in {*expected, *booked}:
            assert abs(booked[key] - expected[key])[: periods + 1].max() <= rounding, (key, periods)
        accounts = books.sql("select * from national_accounts order by period")
        for role in filter(None, SIDES):
            flows = [amounts for line in lines if line.role == role for amounts in line.flows.values()]
            total = sum(flows, np.zeros(PERIODS + 1))[accounts.period]
            assert abs(accounts[role].to_numpy() - total).max(initial=0) <= rounding, (role, periods)
