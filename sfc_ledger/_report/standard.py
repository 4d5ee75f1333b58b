"""The figures that every run gets, where it has what they show.

They read only `sector_flows` and `sector_balances`, through other views, so the journal is summed once for all.
"""

from .._chart.chart import Chart
from .._database.database import Database
from .._run.figure import Figure

NATIONAL, SECTORS, ABROAD = "National accounts", "Sectors", "The rest of the world"
CURRENCIES = "Currencies"
MONEY = "currency units"  # on an axis. A run with currencies has the name of one in its place
_FLOW = f"{MONEY} per period"

GDP = Figure(
    section=NATIONAL,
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
    section=NATIONAL,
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
    section=SECTORS,
    title="Net worth",
    caption="Real and financial assets less liabilities, at the end of each period.",
    unit=MONEY,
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
    section=SECTORS,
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


def _external_account(account: str, total: str, *, title: str, caption: str, unit: str) -> Figure:
    """One account of the balance of payments: its lines as bars, and their sum as a line named `total`."""
    sql = f"""\
with entries as (select * from balance_of_payments where account = '{account}')
select p.period, coalesce(l.line, '{total}') as line, coalesce(sum(e.amount), 0) as amount
from periods p
cross join (select line from entries union select null) l
left join entries e on e.period = p.period and (e.line = l.line or l.line is null)
group by p.period, l.line
order by p.period, l.line nulls first"""
    return Figure(section=ABROAD, title=title, caption=caption, style="bars", total=total, unit=unit, sql=sql)


_EXTERNAL = [
    _external_account(
        "current",
        "current balance",
        title="Current account",
        caption="Receipts from the rest of the world are above zero, and payments to it below.",
        unit=_FLOW,
    ),
    _external_account(
        "financial",
        "net lending abroad",
        title="Financial account",
        caption="How the current balance is financed. Lending abroad is above zero, and borrowing below.",
        unit=_FLOW,
    ),
    _external_account(
        "position",
        "net foreign position",
        title="Net foreign position",
        caption="Claims on the rest of the world less debts to it, at the end of each period.",
        unit=MONEY,
    ),
]


def _currency_figures(base: str, *others: str) -> list[Figure]:
    rates = Figure(
        section=CURRENCIES,
        title="Exchange rates",
        caption="The worth of one unit of each currency. A rise is a fall of the base against that currency.",
        unit=f"{base} for one {others[0] if len(others) == 1 else 'unit'}"[:200],
        sql="""\
select r.period, r.currency, r.rate
from currency_rates r
join chart_currencies c on c.currency = r.currency and c.position > 0
order by r.period, c.position""",
    )
    gains = Figure(
        section=CURRENCIES,
        title="Exchange-rate gains",
        caption="Each sector's opening balances, times the change in their rates. Losses are below zero.",
        style="bars",
        unit=_FLOW,
        sql="""\
select p.period, s.sector, coalesce(sum(m.amount), 0) as gain
from periods p
cross join chart_sectors s
left join revaluation_matrix m on m.period = p.period and m.sector = s.sector and m.kind like 'exchange_rate:%'
where s.sector in (select sector from agents)
group by p.period, s.sector, s.position
order by p.period, s.position""",
    )
    return [rates, gains]


def has_foreigners(database: Database) -> bool:
    """Many a chart has a foreign sector that its model never uses."""
    return bool(database.rows("select 1 from agents join chart_sectors using (sector) where is_foreign limit 1"))


def has_gdp(chart: Chart) -> bool:
    return any(account.role for account in chart.accounts.values())


def standard_figures(database: Database, chart: Chart) -> list[Figure]:
    national = [GDP, _INCOMES] if has_gdp(chart) else []
    external = _EXTERNAL if has_foreigners(database) else []
    currencies = []
    if chart.currencies and database.rows(
        "select 1 from currency_rates where currency <> ? limit 1", chart.currencies[0]
    ):
        rates, gains = _currency_figures(*chart.currencies)
        currencies = [rates, gains] if database.rows("select 1 from exchange_rate_gains limit 1") else [rates]
    return [*national, _NET_WORTH, _NET_LENDING, *external, *currencies]
