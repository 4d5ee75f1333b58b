"""The figures that every run gets.

They read only `sector_flows` and `sector_balances`, through other views, so the journal is summed once for all.
"""

from .._chart.chart import Chart
from .._run.figure import Figure

_NATIONAL, _SECTORS = "National accounts", "Sectors"
_FLOW = "currency units per period"

GDP = Figure(
    section=_NATIONAL,
    title="GDP and its uses",
    caption="Spending on final uses. A fall in inventories or a trade deficit is negative.",
    style="bars",
    total="GDP",
    unit=_FLOW,
    sql="""\
select p.period,
       coalesce(sum(final_uses), 0) as "GDP",
       coalesce(sum(consumption), 0) as consumption,
       coalesce(sum(investment), 0) as investment,
       coalesce(sum(inventory_change), 0) as inventory_change,
       coalesce(sum(net_exports), 0) as net_exports,
       coalesce(sum(government_consumption), 0) as government_consumption
from periods p
left join gdp_by_sector g on g.period = p.period
group by p.period
order by p.period""",
)

_INCOMES = Figure(
    section=_NATIONAL,
    title="GDP and its incomes",
    caption="Producers' value added. The gross operating surplus is what wages and taxes leave of it.",
    style="bars",
    total="GDP",
    unit=_FLOW,
    sql="""\
select p.period,
       coalesce(sum(wages), 0) as wages,
       coalesce(sum(operating_surplus), 0) as operating_surplus,
       coalesce(sum(production_taxes), 0) as production_taxes,
       coalesce(sum(value_added), 0) as "GDP"
from periods p
left join gdp_by_sector g on g.period = p.period
group by p.period
order by p.period""",
)

_NET_WORTH = Figure(
    section=_SECTORS,
    title="Net worth",
    caption="Real and financial assets less liabilities, at the end of each period.",
    unit="currency units",
    sql="""\
select p.period, s.sector, coalesce(sum(b.balance), 0) as net_worth
from periods p
cross join chart_sectors s
left join sector_balances b on b.period = p.period and b.sector = s.sector
where s.sector in (select sector from agents)
group by p.period, s.sector, s.position
order by p.period, s.position""",
)

_NET_LENDING = Figure(
    section=_SECTORS,
    title="Net lending",
    caption="Saving less investment. Lenders are above zero and borrowers below, and together they sum to zero.",
    unit=_FLOW,
    sql="""\
select p.period, s.sector, coalesce(sum(l.amount), 0) as net_lending
from periods p
cross join chart_sectors s
left join (select * from sector_legs where type = 'financial' and not other_change) l
       on l.period = p.period and l.sector = s.sector
where s.sector in (select sector from agents)
group by p.period, s.sector, s.position
order by p.period, s.position""",
)


def has_gdp(chart: Chart) -> bool:
    return any(account.role for account in chart.accounts.values())


def standard_figures(chart: Chart) -> list[Figure]:
    return [GDP, _INCOMES, _NET_WORTH, _NET_LENDING] if has_gdp(chart) else [_NET_WORTH, _NET_LENDING]
