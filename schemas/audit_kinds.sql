-- The journal holds an unknown kind, or one taken by a sector that the chart does not admit, or without its counterparty.
select f.period, f.kind, f.sector, f.counterparty_sector, f.amount
from journal_flows f
left join chart_kinds k on k.kind = f.kind
left join chart_sides a on a.kind = f.kind and a.party = 'agent' and a.sector = f.sector
left join chart_sides c on c.kind = f.kind and c.party = 'counterparty' and c.sector = f.counterparty_sector
where a.kind is null
   or f.amount is null
   or (k.has_counterparty and c.kind is null)
   or (not k.has_counterparty and f.counterparty_sector is not null)
