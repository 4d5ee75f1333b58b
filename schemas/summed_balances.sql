-- The agents' stored balances, summed by sector. The audits read it; for analysis, use sector_balances.
with summed as (
    select b.period, s.position, b.account, sum(b.balance) as balance
    from stored_balances b
    join (select a.agent, s.position from agents a join chart_sectors s on s.sector = a.sector) s on s.agent = b.agent
    group by b.period, s.position, b.account
)
select t.period, s.sector, t.account, t.balance
from summed t
join chart_sectors s on s.position = t.position
