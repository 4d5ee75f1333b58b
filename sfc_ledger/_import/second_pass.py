"""The second pass of an import: the spooled rows are posted, and each period's closing balances are judged."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from .._chart.legs import legs_of
from .._chart.parts import debit_sign
from .._errors import AgentError, AmountError, InputError, OverdraftError
from .._inputs.bad_rows import BadRows, quoted
from .._ledger.amounts import more_rows, range_rule, show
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
        self._faulty: set[tuple[object, ...]] = set()  # positions that have been reported
        self._cleared = [name for name, account in self._chart.accounts.items() if account.cleared_by]
        for account in self._cleared:
            ledger.set_bank(account, self._ids[list(parties.banks)], self._ids[list(parties.banks.values())])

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
                if not self._refuse_positions(overdraft.account, period):
                    self._refuse(overdraft, period)

    def close_period(self, period: Period) -> None:
        for account in self._cleared:
            lost = self._ids[
                (self._ledger.bank_of(account, self._ids) < 0) & (self._ledger.units(self._ids, account) != 0)
            ]
            if lost.size:
                self._bad_rows.raise_if_any()
                raise InputError(
                    f"{self._describe(self._by_id[lost[0]])} holds {account} in period {period.original}, and has no "
                    'bank. Name it in a column "bank" of the --agents file.'
                    + more_rows(len(lost), len(self._ids), "agents")
                )
        try:
            self._ledger.close_period()
        except (AgentError, OverdraftError) as error:
            self._bad_rows.raise_if_any()
            raise InputError(f"the banks cannot clear the payments of period {period.original}. {error}") from None

    def _describe(self, agent: int) -> str:
        return f"{quoted(self._parties.names[agent])} ({self._chart.sectors[self._parties.sectors[agent]]})"

    def _refuse_positions(self, account: str, period: Period) -> bool:
        """Returns whether any position stands below 0. Each is reported once."""
        if not self._chart.accounts[account].positions:
            return False
        held = self._ledger.positions(account)
        held = held[(held.units < 0) | (held.quantity < 0)]
        new = [one for one in held if (account, *one[:3]) not in self._faulty]
        self._faulty |= {(account, *one[:3]) for one in new}
        lines = dict.fromkeys((one[:3] for one in new), 0)
        moving = [
            code
            for code, (_, kind) in enumerate(self._kinds)
            if any(leg.account == account for leg in legs_of(kind, self._chart.accounts))
        ]
        is_real = self._chart.accounts[account].type == "real"
        for records in self._spool.period(period.keys) if new else ():
            rows = records[np.isin(records["kind"], moving) & np.isin(self._ids[records["agent"]], held.agent)]
            for row in rows:
                key = self._ids[row["agent"]], -1 if is_real else self._ids[row["counterparty"]], row["ref"]
                if key in lines:
                    lines[key] = max(lines[key], row["line"])

        def describe(row: int) -> str:
            one = new[row]
            left = show(one.units, self._chart.decimals) if one.units < 0 else f"a quantity of {one.quantity:g}"
            other = "" if is_real else f" with {self._describe(self._by_id[one.counterparty])}"
            return (
                f"the {account} of {self._describe(self._by_id[one.agent])}{other} under ref {one.ref} end period "
                f"{period.original} at {left}. A position cannot go below 0. "
                "This is the period's last row that moves it."
            )

        self._bad_rows.add_all(
            np.array(list(lines.values()), np.int64), describe, None, same_as=f"position in {account}"
        )
        return len(held) > 0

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
            return (
                f"{self._describe(agents[row])} ends period {period.original} with "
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
