-- Finds a transaction whose kind is unknown, whose party is in a sector that the kind forbids, or that lacks its counterparty.
-- Where a chart has positions, an heir of another sector may service them, so its sector passes from then on.
with heirs as (
    select h.sector, min(r.period) as since
    from stored_retirements r
    join stored_agents g on g.agent = r.agent
    join stored_agents h on h.agent = r.heir
    where h.sector <> g.sector and exists (select 1 from chart_position_legs)
    group by h.sector
)
select f.period, f.kind, f.sector, f.counterparty_sector, f.amount
from journal_flows f
left join chart_kinds k on k.kind = f.kind
left join chart_sides a on a.kind = f.kind and a.party = 'agent' and a.sector = f.sector
left join chart_sides c on c.kind = f.kind and c.party = 'counterparty' and c.sector = f.counterparty_sector
left join heirs ah on ah.sector = f.sector and ah.since <= f.period
left join heirs ch on ch.sector = f.counterparty_sector and ch.since <= f.period
where k.kind is null
   or (a.kind is null and ah.sector is null)
   or f.amount is null
   or (k.has_counterparty and c.kind is null and ch.sector is null)
   or (not k.has_counterparty and f.counterparty_sector is not null)
