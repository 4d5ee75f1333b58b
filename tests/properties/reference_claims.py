"""The reference's rules for who owes whom: positions, terms, banks, clearing, distributing and heirs."""

import itertools
import math
from collections import Counter, namedtuple
from fractions import Fraction

from properties.reference import PlainReference, Refused, Row

Key = namedtuple("Key", "account agent counterparty ref")
PARTIES = ("agent", "counterparty")
SORTS = {int: "number", float: "number", bool: "boolean", str: "text"}


def largest_remainders(total, weights):
    exact = {key: Fraction(total) * weight / sum(weights.values()) if weight else 0 for key, weight in weights.items()}
    parts = {key: math.floor(share) for key, share in exact.items()}
    for key in sorted(exact, key=lambda key: (parts[key] - exact[key], key))[: total - sum(parts.values())]:
        parts[key] += 1
    return parts


class Reference(PlainReference):
    STATE = (*PlainReference.STATE, "positions", "terms", "sorts", "bank", "amended", "successions")

    def __init__(self, chart, deferred):
        self.positions, self.terms = {}, {}  # by the key of each open position: amount and quantity, and a dict
        self.sorts, self.bank, self.amended = {}, {}, False  # by account and term; by account and agent
        self.successions = set()  # the sectors of a retired agent and its heir
        super().__init__(chart, deferred)
        self.kept = [name for name in self.stocks if self.accounts[name].get("positions")]
        self.cleared = [name for name in self.stocks if self.accounts[name].get("cleared_by")]
        for name in filter(self.is_real, self.kept):
            self.kinds[f"retire:{name}"]["counterparty"] = None

    def is_real(self, account):
        return self.accounts[account]["type"] == "real"

    def side_of(self, account):
        """The sign of a position in its agent's balance."""
        return -1 if self.accounts[account]["positions"] == "debtor" else 1

    def moves(self, kind, accounts, party="agent"):
        legs = self.legs(Row(0, kind, 0, 0, 1, None, None), [party])
        return sum(debit for _, name, debit, _ in legs if name in accounts)

    def directions(self, kind):
        """By account, what an amount of 1 does to a position."""
        return {name: times * self.side_of(name) for name in self.kept if (times := self.moves(kind, [name]))}

    def key(self, account, agent, other, ref):
        return Key(account, agent, -1 if self.is_real(account) else other, ref or 0)

    # Posting

    def accounts_of(self, kind):
        return [self.accounts[name] for _, name, _, _ in self.legs(Row(0, kind, 0, 0, 1, None, None))]

    def may_take(self, kind, party, sector):
        """By the chart, or perhaps as an heir."""
        sectors, accounts = {one for one in self.all_sectors if self.admits(kind, party, one)}, self.accounts_of(kind)
        like_interest = self.kept and self.kinds[kind]["counterparty"] and not any(one["role"] for one in accounts)
        if like_interest or any(one.get("positions") for one in accounts):
            for _ in self.all_sectors:
                sectors |= {heirs for retired, heirs in self.successions if retired in sectors}
        return sector in sectors

    def require_servicing(self, kind, rows, parties, over_claims):
        directions = self.directions(kind)
        no_money = ("income", "expense", "revaluation")
        accrues = all(one.get("positions") or one["type"] in no_money for one in self.accounts_of(kind))
        for row in rows:
            if all(self.admits(kind, party, self.sectors[getattr(row, party)]) for party in parties):
                continue
            if not directions and not over_claims and row[2:4] not in {key[1:3] for key in self.positions}:
                raise Refused("AgentError")
            for name, direction in directions.items():
                is_open = self.key(name, row.agent, row.counterparty, row.ref) in self.positions
                if not is_open or (row.amount * direction > 0 and not accrues):
                    raise Refused("AgentError")

    def book(self, kind, rows, legs, terms):
        directions, after, sorts, faults = self.directions(kind), dict(self.positions), dict(self.sorts), set()
        if any(terms) and not directions:
            raise Refused("InputError")
        given = []
        for name, direction in directions.items():
            for row, own_terms in zip(rows, terms, strict=True):
                key = self.key(name, row.agent, row.counterparty, row.ref)
                amount, quantity = after.get(key, (0, 0))
                after[key] = amount + direction * row.amount, quantity + direction * (row.quantity or 0)
                given += [(key, term, value) for term, value in own_terms.items()]
        for key, term, value in given:
            if value is not None and sorts.setdefault((key.account, term), SORTS[type(value)]) != SORTS[type(value)]:
                faults.add("InputError")
        said = {(key, term): value for key, term, value in given}
        faults |= {"InputError" for key, term, value in given if any(after[key]) and value != said[key, term]}
        values = [value for pair in after.values() for value in pair]
        faults |= {"OverdraftError" for value in values if value < 0}
        faults |= {"AmountError" for value in values if abs(value) * self.scale >= 10**18}
        self.apply(legs, faults)
        self.positions = {key: pair for key, pair in after.items() if any(pair)}
        self.terms = {key: self.terms.get(key, {}) for key in self.positions}
        for key, term, value in given:
            if key in self.positions:
                self.terms[key] = {n: v for n, v in (self.terms[key] | {term: value}).items() if v is not None}
        self.sorts, self.amended = sorts, self.amended or bool(given)

    def try_post(self, kind, rows):
        """For each row, whether it was posted."""
        checked, parties = self.admitted(kind, rows)
        held, is_posted = Counter(self.balances), []
        held.update({(key, part): pair[part] for key, pair in self.positions.items() for part in (0, 1)})
        for row in checked:
            after, must_not_be_negative = held.copy(), []
            for agent, name, debit, _ in self.legs(row, parties[:1] if self.deferred else parties):
                if not all(self.may_overdraw(sector, name) for sector in self.all_sectors):
                    after[agent, name] += self.rise(name, debit)
                if not self.may_overdraw(self.sectors[agent], name):
                    must_not_be_negative.append((agent, name))
            for name, direction in self.directions(kind).items():
                for part, change in enumerate([row.amount, row.quantity or 0]):
                    must_not_be_negative.append((self.key(name, row.agent, row.counterparty, row.ref), part))
                    after[must_not_be_negative[-1]] += direction * change
            is_posted.append(all(after[item] >= 0 for item in must_not_be_negative))
            held = after if is_posted[-1] else held
            if any(abs(value) * self.scale >= 10**18 for value in held.values()):
                with self.dooming():
                    raise Refused("AmountError")
        self.post(kind, list(itertools.compress(rows, is_posted)))
        return is_posted

    def positions_with(self, account, counterparties):
        self.collective()
        return [row for row in self.open_positions(account) if row[1] in counterparties]

    def apportion(self, units, weights):
        """`weights` and the parts are by agent."""
        self.collective()
        if not any(weights.values()):
            raise Refused("AmountError")
        parts = largest_remainders(abs(units), {agent: Fraction(weight) for agent, weight in weights.items()})
        return {agent: part if units > 0 else -part for agent, part in parts.items()}

    def open_positions(self, account, owns=lambda agent: True):
        """Rows of agent, counterparty, ref, minor units, quantity and terms."""
        return [
            (*key[1:], amount * self.scale, float(quantity * self.scale) / self.scale, self.terms[key])
            for key, (amount, quantity) in sorted(self.positions.items())
            if key.account == account and owns(key.agent)
        ]

    # Banks

    def centre(self, account):
        return self.accounts[account].get("cleared_at", "central_bank")

    def bank_sectors(self, account):
        limit = self.kinds[self.accounts[account]["cleared_by"]]["agent"]["sector"] or ()
        return {self.centre(account), *([limit] if isinstance(limit, str) else limit)}

    def bank_of(self, account, agent):
        by_sector = self.sectors[agent] in self.bank_sectors(account) and agent not in self.retired
        return agent if by_sector else self.bank.get((account, agent), -1)

    def banks(self, account):
        return [agent for agent in self.living() if self.bank_of(account, agent) == agent]

    def set_bank(self, account, agents, banks):
        kind, old = self.accounts[account]["cleared_by"], set(self.banks(account))
        with self.dooming():
            if not {*agents, *banks} <= set(self.living()):
                raise Refused("AgentError")
            if len(set(zip(agents, banks, strict=True))) > len(set(agents)):
                raise Refused("AgentError")
            for new in set(banks) - old:
                if not self.admits(kind, "agent", self.sectors[new]) or self.bank_of(account, new) != -1:
                    raise Refused("AgentError")
            if any(agent != bank and agent in {*old, *banks} for agent, bank in zip(agents, banks, strict=True)):
                raise Refused("AgentError")
        self.bank |= {(account, agent): bank for agent, bank in zip([*agents, *banks], [*banks, *banks], strict=True)}
        self.amended |= bool(agents)

    def settle(self):
        self.deliver()
        gaps = {account: Counter() for account in self.cleared}
        for (agent, account), balance in self.balances.items():
            if account in gaps and balance:
                gaps[account][self.bank_of(account, agent)] += balance
                if self.bank_of(account, agent) == -1:
                    raise Refused("AgentError")
        uneven = [account for account in gaps if any(gaps[account].values())]
        if any(len(self.living(self.centre(account))) != 1 for account in uneven):
            raise Refused("AgentError")
        with self.jointly():
            for account in uneven:
                kind, (centre,) = self.accounts[account]["cleared_by"], self.living(self.centre(account))
                owed = {bank: gap for bank, gap in gaps[account].items() if gap and bank != centre}
                self.post(
                    kind, [(b, centre, -gap / self.moves(kind, [account]), None, None) for b, gap in owed.items()]
                )

    # Distributing

    def claims_on(self, issuer, over):
        """Amount and quantity, by holder and ref."""
        if over in self.cleared:
            holders = (one for one in self.living() if one != issuer and self.bank_of(over, one) == issuer)
            return {(one, None): (held, 0) for one in holders if (held := self.balances[one, over]) > 0}
        found = {}
        for key, pair in self.positions.items():
            holder, debtor = (key.agent, key.counterparty)[:: self.side_of(over)] if key.account == over else (0, None)
            found |= {(holder, key.ref): pair} if debtor == issuer else {}
        return found

    def issuers_side(self, kind, over):
        """Whether the issuer is the kind's agent, and what an amount of 1 does to a claim."""
        if not self.kinds[kind]["counterparty"] or over not in (*self.kept, *self.cleared) or self.is_real(over):
            raise Refused("InputError")
        if not (times := self.moves(kind, [over])):
            money = [name for name in self.stocks if name not in self.kept and not self.is_real(name)]
            for accounts in (money, self.stocks):
                if gain := self.moves(kind, accounts) - self.moves(kind, accounts, "counterparty"):
                    return gain < 0, 0
            raise Refused("InputError")
        if over in self.kept:
            return self.side_of(over) < 0, self.directions(kind)[over]
        own, theirs = ({one for one in self.all_sectors if self.admits(kind, party, one)} for party in PARTIES)
        other_change = all(other for *_, other in self.legs(Row(0, kind, 0, 0, 1, None, None)))
        if abs(times) > 1 or (other_change and times > 0 and own == theirs):
            raise Refused("InputError")
        is_bank = own <= self.bank_sectors(over) and not theirs <= self.bank_sectors(over)
        return is_bank, -times if is_bank else times

    def distribute(self, kind, issuers, amounts, over):
        """Returns what each issuer paid."""
        self.settle()
        issuer_posts, direction = self.issuers_side(kind, over)
        asked = [math.inf] * len(issuers) if amounts is None else list(map(self.rounded, amounts))
        able = self.banks(over) if over in self.cleared else self.living()
        faults = {"AgentError" for issuer in issuers if issuer not in able}
        faults |= {"AmountError" for amount in asked if amounts and abs(amount) * self.scale >= 10**18}
        if len(set(issuers)) < len(issuers) or (amounts is None and direction >= 0):
            faults.add("InputError")
        if faults:
            raise Refused(*faults)
        rows, paid = [], []
        for issuer, amount in zip(issuers, asked, strict=True):
            claims, sign = self.claims_on(issuer, over), -1 if amount < 0 else 1
            owed = sum(held for held, _ in claims.values())
            in_full = amount * direction < 0 and abs(amount) >= owed
            paid.append(sign * owed if in_full or not owed else amount)
            parts = largest_remainders(int(abs(paid[-1]) * self.scale), {key: claims[key][0] for key in claims})
            for (holder, ref), (_, quantity) in claims.items():
                parties = (issuer, holder) if issuer_posts else (holder, issuer)
                closed = sign * quantity if in_full and quantity else None
                rows.append((*parties, Fraction(sign * parts[holder, ref], self.scale), closed, ref))
        with self.jointly():
            self.post(kind, rows, over_claims=True)
            self.settle()
        return paid

    # Retiring

    def require_succession(self, heirs):
        for key in self.positions:
            if any(party in heirs and heirs[party] is None for party in (key.agent, key.counterparty)):
                raise Refused("AgentError")
        for account in self.cleared:
            for agent in set(self.living()) - set(heirs):
                bank = self.bank_of(account, agent)
                if self.balances[agent, account] and bank in heirs and heirs[bank] not in self.banks(account):
                    raise Refused("AgentError")
        super().require_succession(heirs)

    def bequeath(self, heirs, accounts):
        super().bequeath(heirs, [name for name in accounts if name not in self.kept])
        for name in self.kept:
            rows, terms, sign = [], {}, self.side_of(name)
            new_keys = {
                key: self.key(name, *(heirs.get(party, party) for party in key[1:3]), key.ref)
                for key in sorted(self.positions)
                if key.account == name and {key.agent, key.counterparty} & set(heirs)
            }
            placed = [(key, key, self.terms[key]) for key in self.positions]  # the key wanted, the key given, terms
            for key, wanted in new_keys.items():
                amount, quantity = self.positions[key]
                rows.append((key, sign * amount, sign * quantity))
                if wanted.agent != wanted.counterparty:
                    rivals = [(given, own) for other, given, own in placed if other == wanted]
                    taken = {*new_keys.values(), *(given for _, given, _ in placed)}
                    free = (wanted._replace(ref=-number) for number in itertools.count(1))
                    new = next(one for one in free if one not in taken) if rivals else wanted
                    new = next((given for given, own in rivals if own == self.terms[key]), new)
                    placed.append((wanted, new, self.terms[key]))
                    rows.append((new, -sign * amount, -sign * quantity))
                    terms[new] = self.terms[key]
            rows = [(k.agent, None if self.is_real(name) else k.counterparty, *pair, k.ref) for k, *pair in rows]
            self.post(f"retire:{name}", rows)
            self.terms |= terms

    def remove(self, heirs):
        for account in self.cleared:
            banks = self.banks(account)
            self.amended |= bool(set(banks) & set(heirs))
            for agent in self.living():
                bank = self.bank_of(account, agent)
                if agent in heirs or bank in heirs:
                    self.bank[account, agent] = heirs[bank] if agent not in heirs and heirs[bank] in banks else -1
        self.successions |= {(self.sectors[a], self.sectors[heir]) for a, heir in heirs.items() if heir is not None}
        super().remove(heirs)

    def has_content(self):
        return self.amended or super().has_content()

    def open_period(self):
        self.amended = False
        super().open_period()
