"""The queries of two matrices that only some runs have: who owes whom, and who sells to whom."""

from .._chart.parts import with_named_parties
from .._database.database import Database
from .._run.manifest import Manifest

MOST_GROUPS = 24  # names or industries. With more, a matrix goes by sector

_POSITIONS = """changes as (
        select t.period, t.account, d.label as debtor, c.label as creditor, sum(t.amount) as amount
        from position_changes t join labelled d on d.agent = t.debtor join labelled c on c.agent = t.creditor
        group by all
    )
    select period, account, debtor, creditor,
           sum(coalesce(amount, 0)) over (partition by account, debtor, creditor order by period) as amount
    from periods cross join (select distinct account, debtor, creditor from changes)
    left join changes using (period, account, debtor, creditor)"""
# Each currency's claims are summed as they were posted, and then valued at the rate of the period that is shown.
_VALUED_POSITIONS = """changes as (
        select t.period, t.account, t.currency, d.label as debtor, c.label as creditor, sum(t.original) as original
        from position_changes t join labelled d on d.agent = t.debtor join labelled c on c.agent = t.creditor
        group by all
    )
    select period, account, debtor, creditor,
           rate * sum(coalesce(original, 0)) over (partition by account, currency, debtor, creditor order by period)
               as amount
    from valuation_rates join (select distinct account, currency, debtor, creditor from changes) using (currency)
    left join changes using (period, account, currency, debtor, creditor)"""
_EXPOSURES = """(
    with labelled as (select agent, {label} as label from agents),
    {positions}
    union all
    select t.period, t.account, d.label, c.label, sum(t.amount)
    from bank_claims t join labelled d on d.agent = t.debtor join labelled c on c.agent = t.creditor
    group by all
)"""

_SALES_BY_SECTOR = "select period, seller as sector, seller, buyer, use, amount from input_output"
_SALES_BY_INDUSTRY = """select t.period, s.sector, coalesce(cast(s.industry as text), s.sector) as seller,
               coalesce(cast(b.industry as text), b.sector) as buyer, t.use, sum(t.amount) as amount
        from input_output_by_agent t join agents s on s.agent = t.seller join agents b on b.agent = t.buyer
        group by all"""
_INPUT_OUTPUT = """(
    with sales as materialized (
        {sales}
    )
    select period, case when is_foreign then 'imports' else '' end as part, seller,
           case when use = 'intermediate' then use else 'final_uses' end as purpose,
           case when use = 'intermediate' then buyer else use end as buyer, amount
    from sales join chart_sectors using (sector)
    union all
    select period, 'value_added', '', 'intermediate', seller, amount
    from sales join chart_sectors using (sector) where not is_foreign
    union all
    select period, 'value_added', '', 'intermediate', buyer, -amount from sales where use = 'intermediate'
)"""


def exposures_source(database: Database, manifest: Manifest) -> str | None:
    if not with_named_parties(manifest.chart.accounts):
        return None
    label = "coalesce(name, sector)" if _has_few(database, "name") else "sector"
    return _EXPOSURES.format(label=label, positions=_VALUED_POSITIONS if manifest.chart.currencies else _POSITIONS)


def input_output_source(database: Database, manifest: Manifest) -> str | None:
    if not database.rows("select 1 from input_output where use = 'intermediate' and amount <> 0 limit 1"):
        return None
    by_industry = "industry" in manifest.attributes and _has_few(database, "industry")
    return _INPUT_OUTPUT.format(sales=_SALES_BY_INDUSTRY if by_industry else _SALES_BY_SECTOR)


def _has_few(database: Database, attribute: str) -> bool:
    return bool(0 < database.rows(f"select count(distinct {attribute}) from agents")[0][0] <= MOST_GROUPS)
