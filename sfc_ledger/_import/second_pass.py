"""The second pass of an import: the spooled rows are posted, and each period's closing balances are judged."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from .._chart.legs import legs_of
from .._chart.parts import debit_sign
from .._errors import AmountError, OverdraftError
from .._inputs.bad_rows import BadRows, quoted
from .._ledger.amounts import range_rule, show
from .._ledger.ledger import Ledger
from .parties import SIDES, Parties
from .spool import Records, Spool
from .timeline import Period


class Poster:
    """The rows of a period have no order, so an overdraft counts only if it is still there when the period ends."""

    def __init__(self, ledger: Ledger, parties: Parties, spool: Spool, bad_rows: BadRows) -> None:
        self._ledger, self._parties, self._spool, self._bad_rows = ledger, parties, spool, bad_rows
        self._chart, self._kinds = ledger.chart, list(ledger.chart.kinds.items())
        self._ids = self._add_agents()
        self._by_id = np.argsort(self._ids)
        self._overdrawn: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(len(self._ids), bool))

    def _add_agents(self) -> NDArray[np.int64]:
        parties = self._parties
        ids = np.empty(len(parties.names), np.int64)
        for sector, group in groupby(parties.order(), key=parties.sectors.tolist().__getitem__):
            agents = list(group)
            names = [parties.names[agent] for agent in agents]
            ids[agents] = self._ledger.add_agents(self._chart.sectors[sector], len(agents), names=names)
        return ids

    def post_period(self, period: Period, advance: Callable[[int], object]) -> None:
        """`advance` is told of each number of rows that have been posted."""
        try:
            with self._ledger._judged_together():
                for records in self._spool.period(period.keys):
                    self._post(records)
                    advance(len(records))
        except OverdraftError as error:
            for overdraft in (error, *error.others):
                self._refuse(overdraft, period)

    def _post(self, records: Records) -> None:
        shapes = records["kind"] * 4 + records["has_quantity"] * 2 + records["has_ref"]
        order = np.argsort(shapes, kind="stable")
        for positions in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1):
            self._post_alike(records.take(positions))

    def _post_alike(self, records: Records) -> None:
        """Post rows of one kind. A refusal changes nothing, so halving finds the row that causes it."""
        first = records[0]
        name, kind = self._kinds[first["kind"]]
        try:
            self._ledger.post(
                name,
                self._ids[records["agent"]],
                self._ids[records["counterparty"]] if kind.counterparty else None,
                units=records["amount"],
                quantity=_exact(records["quantity"], self._chart.decimals) if first["has_quantity"] else None,
                ref=records["ref"] if first["has_ref"] else None,
            )
        except AmountError:
            if len(records) == 1:
                self._bad_rows.add(first["line"], f"a balance would grow too large: {range_rule(self._chart.decimals)}")
                self._bad_rows.raise_if_any()
            for half in np.array_split(records, 2):
                self._post_alike(half)

    def _refuse(self, overdraft: OverdraftError, period: Period) -> None:
        """Only an agent's first overdraft of an account is reported, since the later ones may all follow from it."""
        account, agents = overdraft.account, self._by_id[overdraft.agents]
        new = ~self._overdrawn[account][agents]
        if not new.any():
            return
        agents, balances = agents[new], np.asarray(overdraft.balances)[new]
        self._overdrawn[account][agents] = True

        def describe(row: int) -> str:
            sector = self._chart.sectors[self._parties.sectors[agents[row]]]
            return (
                f"{quoted(self._parties.names[agents[row]])} ({sector}) ends period {period.original} with "
                f"{show(int(balances[row]), self._chart.decimals)} in {account}, and the chart allows it no "
                "overdraft. This is the period's last row that draws on it."
            )

        lines = self._last_withdrawals(self._spool.period(period.keys), account)
        self._bad_rows.add_all(lines[agents], describe, None, same_as=f"overdraft of {account}")

    def _last_withdrawals(self, pieces: Iterable[Records], account: str) -> NDArray[np.int64]:
        """For each agent, the last line that lowers its balance of the account."""
        lines = np.zeros(len(self._ids), np.int64)
        for records in pieces:
            for code in np.unique(records["kind"]):
                alike = records[records["kind"] == code]
                legs = [leg for leg in legs_of(self._kinds[code][1], self._chart.accounts) if leg.account == account]
                for party in SIDES:
                    rise = sum(leg.sign for leg in legs if leg.party == party) * debit_sign(
                        self._chart.accounts[account]
                    )
                    falls = np.sign(alike["amount"]) * rise < 0
                    np.maximum.at(lines, alike[party][falls], alike["line"][falls])
        return lines


def _exact(units: NDArray[np.int64], decimals: int) -> NDArray[np.float64 | np.object_]:
    """Quantities in a form that `post` turns back into these units: floats if they survive that, or else text."""
    floats: NDArray[np.float64] = units / 10**decimals
    if (np.rint(floats * 10.0**decimals).astype(np.int64) == units).all():
        return floats
    return np.array([f"{value}e-{decimals}" for value in units.tolist()], object)
