"""The labour market. Every rank hears of all vacancies and all seekers, and makes the same match."""

import numpy as np

import sfc_ledger as sfc

from ..arrays import Ints
from .firms import Firms
from .households import NO_EMPLOYER, Households
from .opening import Opening


class Jobs:
    def __init__(self, ledger: sfc.Ledger, opening: Opening, firms: Firms, households: Households) -> None:
        self._ledger, self._firms, self._households = ledger, firms, households
        self._draws, self._firm_count = sfc.Draws(opening.scenario.seed), len(opening.population)

    def match(self, month: int) -> int:
        """Step 2. Firms shed workers beyond their posts, and the jobless fill vacancies at random. Returns the rest."""
        firms, households = self._firms, self._households
        changing = firms.has_failed | (firms.workers != firms.posts)
        firms.workers = np.minimum(firms.workers, firms.posts)
        told = self._ledger.gather(
            firms.ids[changing], {"kept": firms.workers[changing], "posts": firms.posts[changing]}
        )
        seats = np.full(self._firm_count + 1, np.iinfo(np.int32).max, np.int32)  # the last is for NO_EMPLOYER
        seats[told["agent"]] = told["kept"]
        households.employer[households.seat >= seats[households.employer]] = NO_EMPLOYER

        seekers = self._ledger.gather(households.ids[households.employer == NO_EMPLOYER], {})["agent"]
        seekers, order = seekers[self._shuffle(seekers, month)], self._shuffle(told["agent"], month)
        vacancies = (told["posts"] - told["kept"])[order]
        employer = np.repeat(told["agent"][order], vacancies)[: len(seekers)]
        seat = (
            np.arange(len(employer)) + np.repeat(told["posts"][order] - vacancies.cumsum(), vacancies)[: len(employer)]
        )

        hired = seekers[: len(employer)]
        own = self._ledger.owns(hired)
        rows = np.searchsorted(households.ids, hired[own])
        households.employer[rows], households.seat[rows] = employer[own], seat[own]
        firms.workers += np.bincount(employer, minlength=self._firm_count)[firms.ids]
        return len(seekers) - len(hired)

    def _shuffle(self, agents: Ints, month: int) -> Ints:
        return np.argsort(self._draws.uniform("jobs", agents, month), kind="stable")
