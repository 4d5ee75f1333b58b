-- The transactions summed by currency, kind and the sectors of the two parties, as they were posted.
with placed as not materialized (
    select a.agent, s.position from agents a join chart_sectors s on s.sector = a.sector
),
summed as (
    select j.period, j.currency, j.kind, a.position as sector, c.position as counterparty_sector, sum(j.amount) as original
    from stored_journal j
    left join placed a on a.agent = j.agent
    left join placed c on c.agent = j.counterparty
    group by j.period, j.currency, j.kind, a.position, c.position
)
select t.period, t.currency, t.kind, a.sector, c.sector as counterparty_sector, t.original
from summed t
left join chart_sectors a on a.position = t.sector
left join chart_sectors c on c.position = t.counterparty_sector
