-- Each sector's financial and real balances in each currency, as they were posted.
with summed as (
    select b.period, b.currency, s.position, b.account, sum(b.balance) as original
    from stored_balances b
    join (select a.agent, s.position from agents a join chart_sectors s on s.sector = a.sector) s on s.agent = b.agent
    group by b.period, b.currency, s.position, b.account
)
select t.period, t.currency, s.sector, t.account, t.original
from summed t
join chart_sectors s on s.position = t.position
