-- The transactions summed by kind and by the sectors of the two parties, always computed afresh from the journal.
-- Sectors are grouped by position, which is much faster than by name.
with placed as not materialized (
    select a.agent, s.position from agents a join chart_sectors s on s.sector = a.sector
),
summed as (
    select j.period, j.kind, a.position as sector, c.position as counterparty_sector, sum(j.amount) as amount
    from journal j
    left join placed a on a.agent = j.agent
    left join placed c on c.agent = j.counterparty
    group by j.period, j.kind, a.position, c.position
)
select t.period, t.kind, a.sector, c.sector as counterparty_sector, t.amount
from summed t
left join chart_sectors a on a.position = t.sector
left join chart_sectors c on c.position = t.counterparty_sector
