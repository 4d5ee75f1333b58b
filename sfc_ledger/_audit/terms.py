"""The audit of positions' terms. Each account's terms are a table of their own, so no one view can read them all."""

from .._database.catalog import terms_relation
from .._database.relations import quote_text

_QUERY = """
with stored as (
    select period, agent, counterparty, ref, 1 as terms_rows, null as position_stored, null as position_open
    from {terms}
    union all
    select period, agent, counterparty, ref, 0, period, case when amount <> 0 or quantity <> 0 then period end
    from stored_positions
    where account = {account} and agent in (select agent from {terms})
),
so_far as (
    select period, agent, counterparty, ref, sum(terms_rows) as terms_rows,
           max(max(position_open)) over history = max(max(position_stored)) over history as is_open
    from stored
    group by agent, counterparty, ref, period
    window history as (partition by agent, counterparty, ref order by period rows unbounded preceding)
)
select period, agent, {account} as account, counterparty, ref,
       case when terms_rows > 1 then 'terms stored more than once' else 'terms of no open position' end as fault
from so_far
where terms_rows > 1 or (terms_rows = 1 and is_open is not true)
"""


def terms_audit(account: str) -> str:
    """A SELECT of the rows of terms that are doubled, or whose position is not open at the end of their period."""
    return _QUERY.format(terms=terms_relation(account), account=quote_text(account))
