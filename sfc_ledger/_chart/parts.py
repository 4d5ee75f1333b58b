"""What a chart is made of. These classes fix the shape; the proof judges the content."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict, SerializerFunctionWrapHandler, StrictBool, field_validator, model_serializer

STOCK_TYPES = ("financial", "real")
FLOW_TYPES = ("income", "expense")
OTHER_CHANGE_TYPES = ("revaluation", "net_worth")

ROLE_TYPES = {
    "output": FLOW_TYPES,
    "intermediate": FLOW_TYPES,
    "consumption": FLOW_TYPES,
    "government_consumption": FLOW_TYPES,
    "depreciation": FLOW_TYPES,
    "wages": ("expense",),
    "production_taxes": ("expense",),
    "fixed_capital": ("real",),
    "inventories": ("real",),
}
_SHOWN_IF_SET = ("positions", "cleared_by", "cleared_at")


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Account(Part):
    """An account that every agent has. `overdraft` says who may take it below 0: all, none, or some sectors.

    With `positions` it is kept by agent, counterparty and ref, and a kind's agent is the "debtor" or the "holder".
    With `cleared_by`, a kind, every balance is at a bank, and banks settle at the one agent of the sector `cleared_at`.
    """

    type: str
    """"financial" or "real" for a stock, "income" or "expense" for a flow, and "revaluation" or "net_worth" for the
    other half of a holding gain or an opening balance.
    """
    role: str | None = None
    """Where the account counts in GDP, such as "output", "consumption" or "wages"."""
    overdraft: StrictBool | tuple[str, ...] | None = None
    positions: str | None = None
    cleared_by: str | None = None
    cleared_at: str | None = None

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return ((name, value) for name, value in self if value is not None or name not in _SHOWN_IF_SET)

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> Any:
        return {name: value for name, value in dump(self).items() if value is not None or name not in _SHOWN_IF_SET}

    @field_validator("overdraft", mode="before")
    @classmethod
    def _shape(cls, overdraft: Any) -> Any:
        if overdraft is not None and not isinstance(overdraft, bool | list | tuple):
            raise ValueError("must be true, false or a list of sectors")
        return overdraft


class Pair(Part):
    """The account to `debit` and the account to `credit`. Each takes the whole amount of the transaction."""

    debit: str
    credit: str


class Side(Part):
    """One party's entries: a `debit` and a `credit`, or several `pairs`. `sector` limits who may take the side."""

    debit: str | None = None
    credit: str | None = None
    pairs: tuple[Pair, ...] = ()
    sector: str | tuple[str, ...] | None = None

    @field_validator("sector", mode="before")
    @classmethod
    def _shape(cls, sector: Any) -> Any:
        if sector is not None and not isinstance(sector, str | list | tuple):
            raise ValueError("must be a sector's name or a list of them")
        return sector


class Kind(Part):
    """A kind of transaction. Without a `counterparty` it is internal to the agent.

    `agent` holds the entries of the first party that you give to `ledger.post`, and `counterparty` those of the second.

    >>> wages = sfc.Kind(
    ...     agent=sfc.Side(debit="wages", credit="deposits", sector="firms"),
    ...     counterparty=sfc.Side(debit="deposits", credit="wage_income", sector="households"),
    ... )
    >>> "bonus" in sfc.Chart.standard().extend(kinds={"bonus": wages}).kinds
    True
    """

    agent: Side
    counterparty: Side | None = None


def sides_of(kind: Kind) -> dict[str, Side]:
    """The kind's sides by party: "agent" and, unless it is internal, "counterparty"."""
    return {"agent": kind.agent} | ({"counterparty": kind.counterparty} if kind.counterparty else {})


def pairs_of(side: Side) -> tuple[Pair, ...]:
    if side.debit is None or side.credit is None:
        return side.pairs
    return (Pair(debit=side.debit, credit=side.credit),)


def sectors_of(side: Side, everyone: tuple[str, ...]) -> tuple[str, ...]:
    if side.sector is None:
        return everyone
    return (side.sector,) if isinstance(side.sector, str) else side.sector


def overdrawers_of(account: Account, everyone: tuple[str, ...]) -> tuple[str, ...]:
    """The sectors that may take the account below 0."""
    if isinstance(account.overdraft, tuple):
        return account.overdraft
    allowed = account.type != "real" if account.overdraft is None else account.overdraft
    return everyone if allowed else ()


def with_named_parties(accounts: dict[str, Account]) -> list[str]:
    """The accounts in which it is known who owes whom."""
    return [name for name, one in accounts.items() if one.type == "financial" and (one.positions or one.cleared_by)]


def central_sector(account: Account) -> str:
    return "central_bank" if account.cleared_at is None else account.cleared_at


def debit_sign(account: Account) -> int:
    """+1 where a debit raises the balance that a modeller sees, −1 where a credit does."""
    return 1 if account.type in (*STOCK_TYPES, "expense") else -1
