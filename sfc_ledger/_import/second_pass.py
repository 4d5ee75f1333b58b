"""The second pass of an import: the spooled rows are posted, and each period's closing balances are judged."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from .._chart.parts import overdrawers_of
from .._errors import AmountError
from .._inputs.bad_rows import MAX_REPORTED, BadRows, quoted
from .._ledger.amounts import range_rule, show
from .._ledger.ledger import Ledger
from .parties import SIDES, Parties
from .spool import Records


class Poster:
    """The rows of a period have no order, so an overdraft counts only if it is still there when the period ends."""

    def __init__(self, ledger: Ledger, parties: Parties, bad_rows: BadRows) -> None:
        self._ledger, self._parties, self._bad_rows = ledger, parties, bad_rows
        self._rules = ledger._rules
        self._ids = self._add_agents()
        self._guarded = {
            self._rules.account(name): ~np.isin(ledger.chart.sectors, allowed)
            for name, account in ledger.chart.accounts.items()
            if set(allowed := overdrawers_of(account, ledger.chart.sectors)) != set(ledger.chart.sectors)
        }
        # By account and agent: the last line of the open period that lowered the balance, or 0.
        self._lowered = {account: np.zeros(len(self._ids), np.int64) for account in self._guarded}
        self._overdrawn: set[tuple[int, int]] = set()
        for account in self._guarded:  # `close_period` judges it instead of each post; the stored chart is untouched
            self._rules.may_overdraw[account] = (True,) * len(self._rules.sectors)

    def _add_agents(self) -> NDArray[np.int64]:
        parties = self._parties
        ids = np.empty(len(parties.names), np.int64)
        for sector, group in groupby(parties.order(), key=parties.sectors.tolist().__getitem__):
            agents = list(group)
            names = [parties.names[agent] for agent in agents]
            ids[agents] = self._ledger.add_agents(self._ledger.chart.sectors[sector], len(agents), names=names)
        return ids

    def post(self, records: Records) -> None:
        shapes = records["kind"] * 4 + records["has_quantity"] * 2 + records["has_ref"]
        order = np.argsort(shapes, kind="stable")
        for positions in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1):
            alike = records.take(positions)
            self._post_alike(alike)
            self._note_withdrawals(alike)

    def _post_alike(self, records: Records) -> None:
        """Post rows of one kind. A refusal changes nothing, so halving finds the row that causes it."""
        first = records[0]
        rule = self._rules.by_code[first["kind"]]
        try:
            self._ledger.post(
                rule.name,
                self._ids[records["agent"]],
                self._ids[records["counterparty"]] if rule.counterparty else None,
                units=records["amount"],
                quantity=_exact(records["quantity"], self._rules.decimals) if first["has_quantity"] else None,
                ref=records["ref"] if first["has_ref"] else None,
            )
        except AmountError:
            if len(records) == 1:
                self._bad_rows.add(first["line"], f"a balance would grow too large: {range_rule(self._rules.decimals)}")
                self._bad_rows.raise_if_any()
            for half in np.array_split(records, 2):
                self._post_alike(half)

    def _note_withdrawals(self, records: Records) -> None:
        rule = self._rules.by_code[records["kind"][0]]
        for party, side in zip(SIDES, (rule.agent, rule.counterparty), strict=True):
            for account, times in side.effects if side else ():
                if account in self._lowered:
                    falls = np.sign(records["amount"]) * times < 0
                    np.maximum.at(self._lowered[account], records[party][falls], records["line"][falls])

    def close_period(self, label: int) -> None:
        for account, lines in self._lowered.items():
            agents = np.flatnonzero(lines)
            agents = agents[self._guarded[account][self._parties.sectors[agents]]]
            units = self._ledger.units(self._ids[agents], self._rules.accounts[account])
            earliest = np.flatnonzero(units < 0)[np.argsort(lines[agents[units < 0]], kind="stable")]
            for position in earliest[: 2 * MAX_REPORTED + 1]:
                self._refuse_overdraft(label, account, int(agents[position]), int(units[position]))
            lines[:] = 0
        self._bad_rows.raise_if_full()
        self._ledger.close_period()

    def _refuse_overdraft(self, label: int, account: int, agent: int, units: int) -> None:
        """Only an account's first overdraft is reported, since the later ones may all follow from it."""
        if (account, agent) not in self._overdrawn:
            self._overdrawn.add((account, agent))
            sector = self._rules.sectors[self._parties.sectors[agent]]
            self._bad_rows.add(
                self._lowered[account][agent],
                f"{quoted(self._parties.names[agent])} ({sector}) ends period {label} with "
                f"{show(units, self._rules.decimals)} in {self._rules.accounts[account]}, and the chart allows it no "
                "overdraft. This is the period's last row that draws on it.",
            )


def _exact(units: NDArray[np.int64], decimals: int) -> NDArray[np.float64 | np.object_]:
    """Quantities in a form that `post` turns back into these units: floats if they survive that, or else text."""
    floats: NDArray[np.float64] = units / 10**decimals
    if (np.rint(floats * 10.0**decimals).astype(np.int64) == units).all():
        return floats
    return np.array([f"{value}e-{decimals}" for value in units.tolist()], object)
