"""The proof of accounts that are kept by position, or cleared between banks."""

from collections import Counter
from collections.abc import Iterator, Mapping

from .._errors import suggest
from .legs import legs_of
from .parts import Account, Kind, central_sector, sectors_of

WAYS = ("debtor", "holder")


def position_faults(account: Account) -> Iterator[str]:
    if account.positions is None:
        return
    if account.positions not in WAYS:
        yield (
            f'positions is "{account.positions}". It says what a kind\'s agent is in this account: "debtor", as in '
            'a loan, or "holder", as in a share.'
        )
    elif account.type == "real" and account.positions != "holder":
        yield 'nobody owes a real asset, so it takes positions = "holder".'
    elif account.type not in ("financial", "real"):
        yield f"only a financial or real account has positions, and this one is {account.type}."


def _moves(kind: Kind, accounts: Mapping[str, Account], party: str) -> dict[str, int]:
    net: Counter[str] = Counter()
    for leg in legs_of(kind, accounts):
        if leg.party == party:
            net[leg.account] += leg.sign
    return {name: times for name, times in net.items() if times}


def movement_faults(kind: Kind, accounts: Mapping[str, Account]) -> Iterator[str]:
    """A kind's row must be able to stand for one position."""
    for name, times in _moves(kind, accounts, "agent").items():
        if accounts[name].positions and abs(times) > 1:
            yield (
                f'it changes "{name}" by {abs(times)} times the amount. That account is kept by position, so a kind '
                "may debit or credit it only once."
            )
    for name in _moves(kind, accounts, "counterparty"):
        if accounts[name].positions and accounts[name].type == "real":
            yield (
                f'it changes the counterparty\'s "{name}". That real account is kept by position, so a kind may '
                "change it only for its agent. Write the counterparty's part as a kind of its own."
            )


def clearing_faults(
    name: str, sectors: tuple[str, ...], accounts: Mapping[str, Account], kinds: Mapping[str, Kind], sound: set[str]
) -> Iterator[str]:
    """`sound` names the kinds that have no fault of their own."""
    account = accounts[name]
    if account.cleared_by is None:
        if account.cleared_at is not None:
            yield (
                "it has cleared_at, but no cleared_by. Add cleared_by, with the kind that moves reserves between banks."
            )
        return
    centre = central_sector(account)
    if account.type != "financial":
        yield f"only a financial account is cleared, and this one is {account.type}."
    elif account.positions:
        yield (
            "it has both cleared_by and positions. In a cleared account each holder has one balance, at one bank, "
            "so it cannot have positions. Leave one of the two out."
        )
    elif centre not in sectors:
        yield (
            f'it is cleared at "{centre}", which is not a sector. Name the central bank\'s sector with cleared_at. '
            + suggest(centre, sectors)
        )
    elif account.cleared_by not in kinds:
        yield f'cleared_by names "{account.cleared_by}", which is not a kind. {suggest(account.cleared_by, kinds)}'
    elif account.cleared_by in sound:
        faults = _clearing_kind_faults(name, centre, kinds[account.cleared_by], accounts)
        yield from (f'it is cleared by "{account.cleared_by}", which {fault}' for fault in faults)


def _clearing_kind_faults(name: str, centre: str, kind: Kind, accounts: Mapping[str, Account]) -> Iterator[str]:
    own = _moves(kind, accounts, "agent")
    if kind.counterparty is None or abs(own.get(name, 0)) != 1:
        yield (
            f'must debit or credit "{name}" exactly once on the agent\'s side. Its agent must be a bank, and its '
            "counterparty the central bank."
        )
        return
    if centre not in sectors_of(kind.counterparty, (centre,)):
        yield (
            f'does not admit "{centre}" as its counterparty. The agent of that kind must be a bank, and its '
            "counterparty the central bank."
        )
    for other in own | _moves(kind, accounts, "counterparty"):
        if other != name and (accounts[other].positions or accounts[other].cleared_by):
            yield f'moves "{other}". Reserves must be a plain account, neither cleared nor kept by position.'
