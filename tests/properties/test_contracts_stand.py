"""No contract changes by accident: a position's terms are those that the model last gave it.

The test keeps no rule of the ledger's. Each contract is a distinct bit of the amounts, so a position's amount tells
which contracts it holds, wherever retirements have moved them.
"""

import random
from contextlib import suppress

import pytest
from properties.effort import EFFORT

import sfc_ledger as sfc

VALUES = {"rate": [0.01, 0.1, None], "number": [7, 2**62 + 1, 0.5, float("nan"), None], "grade": ["A", "B", None]}


class ChangeOfMindError(Exception):
    pass


def present(terms):
    return {name: value for name, value in terms.items() if value is not None and value == value}


class Story:
    def __init__(self, seed, deferred):
        self.random, self.deferred, self.bits = random.Random(seed), deferred, 0
        self.ledger = sfc.Ledger(sfc.Chart.banking().extend(decimals=0), deferred=deferred)
        self.ledger.add_agents("banks", 3)
        self.ledger.add_agents("firms", 4)
        self.given = {}  # the terms of each open contract, by its bit
        self.close_period()

    def contracts_in(self, position):
        return [bit for bit in self.given if position.units & bit]

    def pick(self, sector):
        return int(self.random.choice(self.ledger.agents(sector)))

    def post(self, kind, keys, units, terms):
        """As scalars where there is one row."""
        columns = [*map(list, zip(*keys, strict=True)), units]
        named = {name: [row[name] for row in terms] for name in terms[0]}
        if len(keys) == 1:
            columns, named = [column[0] for column in columns], terms[0]
        agents, banks, refs, units = columns
        self.ledger.post(kind, agents, banks, units=units, ref=refs, terms=named)

    def lend(self):
        names = self.random.sample(sorted(VALUES), self.random.randint(0, 3))
        keys = [(self.pick("firms"), self.pick("banks"), self.random.choice([0, -1])) for _ in range(2)]
        keys = self.random.choice([keys, keys[:1], keys[:1], keys[:1] * 2])
        terms = [{name: self.random.choice(VALUES[name]) for name in names} for _ in keys]
        bits = [2 ** (self.bits + row) for row in range(len(keys))]
        self.bits += len(keys)
        before = {one[:3]: self.contracts_in(one) for one in self.ledger.positions("loans")}
        self.post("opening_loans", keys, bits, terms)
        for key, bit, own in zip(keys, bits, terms, strict=True):
            held = before.get(key, [])
            kept = self.given[held[0]] if held else {}
            self.given |= dict.fromkeys([*held, bit], present(kept | own))

    def write_off(self):
        """One position in full, or one unit too much."""
        if loans := list(self.ledger.positions("loans")):
            loan = self.random.choice(loans)
            self.post("loan_default", [loan[:3]], [loan.units + self.random.choice([0, 0, 1])], [{"grade": "D"}])
            for bit in self.contracts_in(loan):
                del self.given[bit]

    def undo(self):
        given = dict(self.given)
        try:
            with self.ledger.atomic():
                self.write_off()
                self.lend()
                raise ChangeOfMindError
        finally:
            self.given = given

    def retire(self):
        agents = self.ledger.agents(sector := self.random.choice(["banks", "firms"])).tolist()
        leaving, heir = self.random.sample(agents, 2)
        self.ledger.retire(leaving, heir)
        self.ledger.add_agent(sector)

    def close_period(self):
        self.ledger.close_period()
        self.at_opening = dict(self.given)

    def reopen(self):
        self.close_period()
        self.ledger = self.ledger.branch()

    def step(self):
        steps = [self.lend] * 5 + [self.write_off, self.undo, self.retire, self.retire, self.close_period, self.reopen]
        try:
            with suppress(ChangeOfMindError):
                self.random.choice(steps)()
        except (sfc.InputError, sfc.OverdraftError):
            if self.deferred:
                with pytest.raises(sfc.LedgerError, match="undone"):
                    self.ledger.settle()
                self.given = dict(self.at_opening)


@pytest.mark.parametrize("deferred", [False, True], ids=["immediate", "deferred"])
def test_no_contract_changes_by_accident(deferred):
    for seed in range(12 * EFFORT):
        story = Story(seed, deferred)
        for _ in range(28):  # each takes up to two of an amount's 59 bits
            story.step()
            loans = story.ledger.positions("loans")
            assert {bit: present(one.terms) for one in loans for bit in story.contracts_in(one)} == story.given, seed
            assert loans.units.sum() == sum(story.given)
