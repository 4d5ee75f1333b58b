"""The rules of the ledger once more, in Fractions and plain loops. It shares no code with the library."""

import copy
import math
from collections import Counter, namedtuple
from contextlib import contextmanager
from fractions import Fraction

Row = namedtuple("Row", "period kind agent counterparty amount quantity ref")
STOCKS, OTHER_CHANGES = ("financial", "real"), ("revaluation", "net_worth")
ESTATE = "retire:estate"


class Refused(Exception):
    """Its arguments name the errors that the library may raise: one for each fault."""


class PlainReference:
    """Balances alone. `reference_claims` adds who owes whom."""

    STATE = ("sectors", "retired", "journal", "balances", "pending", "unsettled")

    def __init__(self, chart, deferred):
        chart = chart.model_dump()
        self.deferred, self.scale, self.foreign = deferred, 10 ** chart["decimals"], chart["foreign"]
        self.all_sectors = chart["sectors"]
        self.accounts = chart["accounts"] | {ESTATE: {"type": "net_worth", "role": None, "overdraft": None}}
        self.stocks = [name for name, account in self.accounts.items() if account["type"] in STOCKS]
        self.kinds = chart["kinds"] | {
            f"retire:{name}": {
                "agent": {"debit": ESTATE, "credit": name},
                "counterparty": {"debit": name, "credit": ESTATE},
            }
            for name in self.stocks
        }
        self.sectors, self.retired, self.journal, self.balances = [], set(), [], Counter()
        self.period, self.pending, self.unsettled, self.doomed = 0, [], set(), None
        self.opening = self.mark()

    def mark(self):
        return {name: copy.copy(getattr(self, name)) for name in self.STATE}

    def go_back(self, mark):
        vars(self).update({name: copy.copy(value) for name, value in mark.items()})

    def rounded(self, amount):
        if isinstance(amount, float) and not math.isfinite(amount * self.scale):
            return Fraction(10**18)
        return Fraction(round((amount if isinstance(amount, float) else Fraction(amount)) * self.scale), self.scale)

    def legs(self, row, parties=("agent", "counterparty")):
        """Agent, account, debit (+) or credit (−), and whether it is an other change."""
        for party in parties:
            if side := self.kinds[row.kind][party]:
                for pair in side.get("pairs") or [side]:
                    other = any(self.accounts[pair[key]]["type"] in OTHER_CHANGES for key in ("debit", "credit"))
                    yield getattr(row, party), pair["debit"], row.amount, other
                    yield getattr(row, party), pair["credit"], -row.amount, other

    def admits(self, kind, party, sector):
        allowed = self.kinds[kind][party].get("sector")
        return allowed is None or sector in ([allowed] if isinstance(allowed, str) else allowed)

    def living(self, sector=None):
        return [a for a, own in enumerate(self.sectors) if a not in self.retired and sector in (None, own)]

    def rise(self, account, debit):
        return debit if self.accounts[account]["type"] in (*STOCKS, "expense") else -debit

    def may_overdraw(self, sector, account):
        rule = self.accounts[account]["overdraft"]
        rule = self.accounts[account]["type"] != "real" if rule is None else rule
        return rule if isinstance(rule, bool) else sector in rule

    def apply(self, legs, faults=()):
        after, faults = self.balances.copy(), set(faults)
        for agent, name, debit, _ in legs:
            after[agent, name] += self.rise(name, debit)
        for (agent, name), balance in after.items():
            if balance < 0 and not self.may_overdraw(self.sectors[agent], name):
                faults.add("OverdraftError")
            if abs(balance) * self.scale >= 10**18:
                faults.add("AmountError")
        if faults:
            raise Refused(*faults)
        self.balances = after

    @contextmanager
    def dooming(self):
        try:
            yield
        except Refused as refusal:
            self.doomed = self.doomed or (refusal if self.deferred else None)
            raise

    @contextmanager
    def jointly(self):
        """The ledger's own posts, and their other legs. A refusal undoes them, or under deferral the period."""
        before = self.mark()
        try:
            with self.dooming():
                yield
                self.deliver()
        except Refused:
            if not self.deferred:
                self.go_back(before)
            self.collective()
            raise

    def book(self, kind, rows, legs, terms):
        self.apply(legs)

    def post(self, kind, rows, over_claims=False):
        """Each row is an agent, a counterparty, an amount, a quantity and a ref, and may end with a dict of terms."""
        terms = [row[5] if row[5:] else {} for row in rows]
        rows, parties = self.admitted(kind, rows, over_claims)
        with self.dooming():
            legs = [leg for row in rows for leg in self.legs(row, parties[:1] if self.deferred else parties)]
            self.book(kind, rows, legs, terms)
        self.journal += [row for row in rows if row.amount or row.quantity]
        if self.deferred and len(parties) == 2:
            self.pending += [leg for row in rows for leg in self.legs(row, ["counterparty"])]
            self.unsettled.add(kind)

    def admitted(self, kind, rows, over_claims=False):
        rows = [
            Row(self.period, kind, agent, other, self.rounded(amount), quantity and self.rounded(quantity), ref)
            for agent, other, amount, quantity, ref, *_ in rows
        ]
        parties = [party for party in ("agent", "counterparty") if self.kinds[kind][party]]
        with self.dooming():
            if any(abs(value or 0) * self.scale >= 10**18 for row in rows for value in (row.amount, row.quantity)):
                raise Refused("AmountError")
            for party, agent in ((party, getattr(row, party)) for row in rows for party in parties):
                if agent not in self.living() or not self.may_take(kind, party, self.sectors[agent]):
                    raise Refused("AgentError")
            self.require_servicing(kind, rows, parties, over_claims)
        return rows, parties

    def may_have_changed(self, sector, account):
        return any(
            self.may_take(kind, "counterparty", sector)
            and sum(
                debit
                for _, name, debit, _ in self.legs(Row(0, kind, 0, 0, 1, None, None), ["counterparty"])
                if name == account
            )
            for kind in self.unsettled
        )

    def collective(self):
        if refusal := self.doomed:
            self.doomed = None
            self.go_back(self.opening | {"sectors": self.sectors})
            raise refusal

    def add_agents(self, sector, count):
        self.collective()
        self.sectors += [sector] * count
        return list(range(len(self.sectors) - count, len(self.sectors)))

    def add_local_agents(self, sector, keys, _hosts):
        """Each key's id. No rule depends on where an agent lives, so the reference ignores the hosts."""
        self.collective()
        if len(set(keys)) < len(keys):
            raise Refused("InputError")
        ids = dict(zip(sorted(keys), self.add_agents(sector, len(keys)), strict=True))
        return [ids[key] for key in keys]

    def adopt(self, hosts, _names_all):
        self.settle()
        if not set(hosts) <= set(self.living()):
            raise Refused("AgentError")

    def deliver(self):
        self.collective()
        try:
            self.apply(self.pending)
        except Refused as refusal:
            self.doomed = refusal
            self.collective()
        self.pending, self.unsettled = [], set()

    def settle(self):
        self.deliver()

    def retire(self, agents, heir):
        self.collective()
        named = set(zip(agents, heir if isinstance(heir, list) else [heir] * len(agents), strict=True))
        heirs, everyone = dict(named), {*agents, *(heir if isinstance(heir, list) else [heir])}
        if len(heirs) < len(named) or set(heirs.values()) & set(heirs) or not everyone <= {*self.living(), None}:
            raise Refused("AgentError")
        self.deliver()
        self.require_succession(heirs)
        with self.jointly():
            self.bequeath({agent: heir for agent, heir in heirs.items() if heir is not None}, self.stocks)
        self.remove(heirs)

    def require_succession(self, heirs):
        if any(self.balances[agent, name] for agent in heirs if heirs[agent] is None for name in self.stocks):
            raise Refused("AgentError")

    def bequeath(self, heirs, accounts):
        for name in accounts:
            self.post(f"retire:{name}", [(a, heirs[a], self.balances[a, name], None, None) for a in heirs])

    def remove(self, heirs):
        self.retired |= set(heirs)

    def close_period(self):
        self.settle()
        self.balances = Counter({key: value for key, value in self.balances.items() if key[1] in self.stocks})
        self.period += 1
        self.open_period()

    def open_period(self):
        self.opening = self.mark()

    def has_content(self):
        return any(row.period == self.period for row in self.journal)

    def close(self):
        self.collective()
        if self.has_content():
            self.close_period()
        self.pending, self.unsettled = [], set()
        self.open_period()

    def crash(self):
        self.doomed = None
        self.go_back(self.opening)
