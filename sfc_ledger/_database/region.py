"""The lens that shows some agents as a country, and everyone else as one foreign sector."""

from dataclasses import dataclass

import pyarrow as pa

from .._chart.chart import Chart
from .._chart.parts import Account, Kind, overdrawers_of, sectors_of, sides_of
from .._run.manifest import Manifest
from .lens import AddedTable
from .relations import agent_columns, quote_name

REST_OF_WORLD = "rest_of_world"

# Every view learns an agent's sector from `agents`, so this is the only one that has to change.
_SECTOR = f"case when agent in (select agent from region_agents) then sector else '{REST_OF_WORLD}' end as sector"
_AGENTS = f"""\
-- Every agent, with its name and attributes. Those outside the region have the sector {REST_OF_WORLD}.
select {{columns}}
from stored_agents
"""


@dataclass(frozen=True)
class Region:
    """`residents` has the one column `agent`, and `name` says how they were chosen, as in "country=DE"."""

    residents: pa.Table
    name: str

    def __str__(self) -> str:
        return self.name

    def manifest(self, manifest: Manifest) -> Manifest:
        """The stored flows and totals are sums over whole sectors, so a region sums the journal and the balances."""
        return manifest.model_copy(update={"chart": _with_one_foreign_sector(manifest.chart), "has_flows": False})

    def tables(self) -> dict[str, AddedTable]:
        return {"region_agents": AddedTable("The agents that are in the region.", lambda: self.residents)}

    def views(self, manifest: Manifest) -> dict[str, str]:
        columns = [_SECTOR if name == "sector" else quote_name(name) for name in agent_columns(manifest)]
        return {"agents": _AGENTS.format(columns=", ".join(columns))}


def _with_one_foreign_sector(chart: Chart) -> Chart:
    """The rest of the world holds agents of every sector, so it may do whatever any sector may."""
    abroad = {*chart.foreign, REST_OF_WORLD}

    def seen(sectors: tuple[str, ...]) -> tuple[str, ...]:
        at_home = [sector for sector in sectors if sector not in abroad]
        return (*at_home, REST_OF_WORLD) if sectors else ()

    def seen_account(account: Account) -> Account:
        return account.model_copy(update={"overdraft": seen(tuple(overdrawers_of(account, chart.sectors)))})

    def seen_kind(kind: Kind) -> Kind:
        sides = {
            party: side.model_copy(update={"sector": seen(tuple(sectors_of(side, chart.sectors)))})
            for party, side in sides_of(kind).items()
        }
        return kind.model_copy(update=sides)

    return chart.model_copy(
        update={
            "sectors": seen(chart.sectors),
            "foreign": (REST_OF_WORLD,),
            "accounts": {name: seen_account(account) for name, account in chart.accounts.items()},
            "kinds": {name: seen_kind(kind) for name, kind in chart.kinds.items()},
        }
    )
