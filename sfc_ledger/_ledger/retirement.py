"""Retiring agents: who may, and the posts that pass their balances on."""

from typing import Any

import numpy as np

from .._errors import AgentError, InputError
from .amounts import Integers, more_rows, show, whole_numbers
from .bookkeeper import Bookkeeper
from .claims.inheriting import NO_HEIR, Succession
from .roster import Roster
from .settler import Settler


def retire(settler: Settler, agents: Any, heir: Any) -> tuple[Integers, Integers]:
    """Collective. Pass on all that the agents have. Returns those that any rank named, and their heirs."""
    keeper, team = settler.keeper, settler.team
    leaving, heirs = _agree(keeper.roster, team.each("retire", lambda: _request(keeper.roster, agents, heir)))
    settler.deliver("retire")
    own, alone, succession = keeper.roster.owns(leaving), heirs == NO_HEIR, Succession(keeper, leaving, heirs)
    has_claims = bool(leaving.size and (keeper.register.tables or keeper.banks))
    offered = settler.each("retire", succession.prepare, "retiring") if has_claims else []
    team.each("retire", lambda: _require_nothing_left(keeper, leaving[own & alone]))

    def pass_on() -> None:
        _bequeath(keeper, leaving[own & ~alone], heirs[own & ~alone])
        succession.pass_on(offered)

    settler.jointly("retire", "passing balances to an heir", pass_on)
    for account, register in keeper.banks.items():
        keeper.amended |= register.replace(leaving, succession.new_banks(account))
    keeper.roster.retire(leaving, heirs)
    return leaving, heirs


def _request(roster: Roster, agents: Any, heir: Any) -> Integers:
    """One rank's retirements, as rows of agent and heir."""
    ids = np.atleast_1d(whole_numbers(agents, "agent"))
    roster.require_living(ids)
    heirs = np.array(NO_HEIR) if heir is None else whole_numbers(heir, "heir")
    if heir is not None:
        roster.require_living(heirs, "heir")
    if heirs.size not in (1, ids.size):
        raise InputError(f"there are {ids.size:,} agents and {heirs.size:,} heirs. Give one heir, or one for each.")
    return np.column_stack([ids, np.broadcast_to(heirs, ids.shape)])


def _agree(roster: Roster, requests: list[Integers]) -> tuple[Integers, Integers]:
    """The agents and heirs that any rank named. Ranks may name the same ones, or each its own."""
    rows = np.concatenate(requests)
    agents, heirs = (np.unique(rows, axis=0) if len(rows) > 1 else rows).T
    if (repeated := agents[1:][agents[1:] == agents[:-1]]).size:
        raise AgentError(f"{roster.describe(repeated[0])} was given two different heirs.")
    if (leaving := heirs[np.isin(heirs, agents)]).size:
        raise AgentError(f"{roster.describe(leaving[0], 'heir')} is retiring too. An heir must stay.")
    return agents, heirs


def _require_nothing_left(keeper: Bookkeeper, agents: Integers) -> None:
    """Refuse agents without an heir who still own or owe something."""
    if stocks := keeper.balances.stocks_of(keeper.roster.slots(agents)):
        held = np.array(list(stocks.values())) != 0
        row, place = np.argwhere(held.T)[0]
        account = list(stocks)[place]
        raise AgentError(
            f"{keeper.roster.describe(agents[row])} still has {show(stocks[account][row], keeper.rules.decimals)} in "
            f"{keeper.rules.accounts[account]}. Name an heir, or clear its balances first."
            f"{more_rows(held.any(axis=0).sum(), len(agents), 'agents')}"
        )


def _bequeath(keeper: Bookkeeper, agents: Integers, heirs: Integers) -> None:
    for account, units in keeper.balances.stocks_of(keeper.roster.slots(agents)).items():
        if account not in keeper.register.tables:
            keeper.post(keeper.rules.bequests[account], agents, heirs, None, units, None, None)
