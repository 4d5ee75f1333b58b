"""Random worlds of up to four currencies: their stories, a ledger that plays one, and its books in exact fractions.

As a program it plays a story into a folder:  python worlds.py SEED FOLDER [PERIOD IN WHICH TO DIE]
"""

import os
import random
import signal
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

import sfc_ledger as sfc

NAMES = ["GBP", "CHF", "USD", "JPY"]
SECTORS = ["central_bank", "banks", "firms", "firms", "households", "households"]  # of each country's agents
PERIODS, CENT = 4, Fraction(1, 100)
# What a kind's amount does to the stocks of its agent and its counterparty.
MOVES = {
    "wages": ({"deposits": -1}, {"deposits": 1}),
    "consumption": ({"deposits": -1}, {"deposits": 1}),
    "investment": ({"deposits": -1, "fixed_capital": 1}, {"deposits": 1}),
    "loan": ({"deposits": 1, "loans": -1}, {"deposits": -1, "loans": 1}),
    "loan_interest": ({"deposits": -1}, {"deposits": 1}),
}
PARTIES = {
    "wages": ("firms", "households"),
    "consumption": ("households", "firms"),
    "investment": ("firms", "firms"),
    "loan": ("firms", "banks"),
    "loan_interest": ("firms", "banks"),
}


class World:
    """A country for each currency. `story` has a list of steps for each period."""

    def __init__(self, seed):
        self._random = chance = random.Random(seed)
        self.currencies = NAMES[: 1 + seed % 4]
        self.agents = [(sector, currency) for currency in self.currencies for sector in SECTORS]
        self._living = set(range(len(self.agents)))
        self.banks = {
            currency: {agent: chance.choice(self.of("banks")) for agent in self.of("firms", "households")}
            for currency in self.currencies
        }
        self.story = [list(self._steps(period)) for period in range(PERIODS)]
        accounts = {"deposits": {"type": "financial", "cleared_by": "reserve_transfer"}}
        if seed % 8 >= 4:
            accounts["fixed_capital"] = {"type": "real", "role": "fixed_capital"}
        self.chart = sfc.Chart.banking().extend(currencies=self.currencies, accounts=accounts, decimals=2)

    def of(self, *sectors):
        return [agent for agent in sorted(self._living) if self.agents[agent][0] in sectors]

    def _amount(self):
        return self._random.randrange(1, 10 ** self._random.choice([1, 4, 12])) * CENT

    def _steps(self, period):
        chance = self._random
        moving = [name for name in self.currencies[1:] if period == 0 or chance.random() < 0.7]
        digits = {name: chance.choice([1, 12]) for name in moving}
        yield "set_rates", {name: Fraction(chance.randrange(1, 3 * 10**n), 10**n) for name, n in digits.items()}
        if period == 2:
            leaving, heir = chance.sample(self.of("households"), 2)
            self._living.remove(leaving)
            yield "retire", leaving, heir
        for kind in chance.choices(list(MOVES), k=8):
            parties = [
                [chance.choice(self.of(sector)) for sector in PARTIES[kind]] for _ in range(chance.randint(1, 9))
            ]
            named = chance.choice(
                [None, chance.choice(self.currencies), chance.choices(self.currencies, k=len(parties))]
            )
            yield "post", kind, parties, [self._amount() for _ in parties], named
            if chance.random() < 0.2:
                yield ("settle",)
        for _ in range(3 if len(self.currencies) > 1 else 0):
            customer = chance.choice(self.of("households", "firms", "central_bank"))
            amounts = chance.choice([(self._amount(), None), (None, self._amount()), (self._amount(), self._amount())])
            yield "exchange", customer, chance.choice(self.of("banks")), chance.sample(self.currencies, 2), amounts

    def start(self, path=None, **options):
        ledger = sfc.Ledger(self.chart, path, **options)
        for sector, currency in self.agents:
            keys = [0] if ledger.rank == self.currencies.index(currency) % ledger.size else []
            ledger.add_local_agents(sector, keys, currency=[currency] * len(keys), attributes={"country": currency})
        for currency, banks in self.banks.items():
            ledger.set_bank("deposits", list(banks), list(banks.values()), currency=currency)
        return ledger

    def play(self, ledger, until=PERIODS):
        for steps in self.story[ledger.period : until]:
            for step, *details in steps:
                _play(ledger, step, details)
            ledger.close_period()
        return ledger


def _play(ledger, step, details):
    if step == "set_rates":
        ledger.set_rates(*details)
    elif step == "retire":
        ledger.retire(*details)
    elif step == "settle":
        ledger.adopt(ledger.agents()[ledger.rank :: ledger.size])  # which settles
    elif step == "post":
        kind, parties, amounts, named = details
        agents, counterparties = np.array(parties).T
        own = ledger.owns(agents)
        currency = np.array(named)[own] if isinstance(named, list) else named
        ledger.post(kind, agents[own], counterparties[own], np.array(amounts)[own], currency=currency)
    else:
        customer, dealer, currencies, amounts = details
        halves = zip(currencies, amounts, strict=True)
        sell, buy = (name if amount is None else (name, amount) for name, amount in halves)
        ledger.exchange(ledger.local([customer]), dealer, sell=sell, buy=buy)


class Reference:
    """The same story in fractions. Each list has an item for each period."""

    def __init__(self, world):
        self._world, self._held, self._rates = world, Counter(), {world.currencies[0]: Fraction(1)}
        self.rates = []
        self.balances = []  # by agent, account and currency
        self.sales = []  # by the seller's country and the currency
        for steps in world.story:
            self.sales.append(Counter())
            for step, *details in steps:
                getattr(self, f"_{step}")(*details)
            self._settle()
            self.rates.append(dict(self._rates))
            self.balances.append({key: amount for key, amount in self._held.items() if amount})

    def _own(self, agent):
        return self._world.agents[agent][1]

    def _converted(self, amount, source, target):
        return round(amount * self._rates[source] / self._rates[target] / CENT) * CENT

    def _set_rates(self, rates):
        self._rates |= rates

    def _retire(self, leaving, heir):
        for agent, account, currency in list(self._held):
            if agent == leaving:
                self._held[heir, account, currency] += self._held.pop((agent, account, currency))

    def _post(self, kind, parties, amounts, named):
        for row, (pair, amount) in enumerate(zip(parties, amounts, strict=True)):
            currency = named[row] if isinstance(named, list) else named or self._own(pair[0])
            for party, moves in zip(pair, MOVES[kind], strict=True):
                for account, times in moves.items():
                    self._held[party, account, currency] += times * amount
            if kind in ("consumption", "investment"):
                self.sales[-1][self._own(pair[1]), currency] += amount

    def _exchange(self, customer, dealer, currencies, amounts):
        (source, target), (sold, bought) = currencies, amounts
        sold = self._converted(bought, target, source) if sold is None else sold
        bought = self._converted(sold, source, target) if bought is None else bought
        for currency, received in ((source, -sold), (target, bought)):
            self._held[customer, "deposits", currency] += received
            self._held[dealer, "deposits", currency] -= received

    def _settle(self):
        held, agents = self._held, self._world.agents
        for agent, account, currency in list(held):
            if account == "fixed_capital" and currency != self._own(agent):
                amount = held.pop((agent, account, currency))
                held[agent, account, self._own(agent)] += self._converted(amount, currency, self._own(agent))
        for currency, bank_of in self._world.banks.items():
            centre = agents.index(("central_bank", currency))
            for bank, (sector, _) in enumerate(agents):
                if sector in ("banks", "central_bank") and bank != centre:
                    group = [bank, *(agent for agent in bank_of if bank_of[agent] == bank)]
                    gap = sum(held[agent, "deposits", currency] for agent in group)
                    for party, sign in ((bank, 1), (centre, -1)):
                        held[party, "deposits", currency] -= sign * gap
                        held[party, "reserves", currency] += sign * gap

    def cross_rate(self, period, source, target):
        return Fraction(round(self.rates[period][source] / self.rates[period][target] * 10**12), 10**12)


def main(seed, folder, dies_in=None):
    from mpi4py import MPI

    world, comm = World(int(seed)), MPI.COMM_WORLD
    is_begun = comm.bcast(Path(folder).exists())
    ledger = sfc.Ledger.reopen(folder, comm=comm) if is_begun else world.start(folder, comm=comm)
    if dies_in:
        world.play(ledger, int(dies_in)).commit()
        ledger.set_rates({world.currencies[-1]: 77})
        os.kill(os.getpid(), signal.SIGKILL)
    world.play(ledger).close()


if __name__ == "__main__":
    main(*sys.argv[1:])
