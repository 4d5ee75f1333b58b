-- Each transaction that changes a position (a debt or a holding), with the change in its amount and in its quantity.
-- A branch for each way round, not one CASE, so that a filter on a party reaches the files.
select j.period, j.kind, l.account, j.agent as debtor, j.counterparty as creditor, coalesce(j.ref, 0) as ref,
       l.direction * j.amount as amount, l.direction * coalesce(j.quantity, 0) as quantity,
       j.currency, l.direction * j.original as original
from journal j
join chart_position_legs l on l.kind = j.kind and l.agent_is = 'debtor'
union all
select j.period, j.kind, l.account, j.counterparty, j.agent, coalesce(j.ref, 0),
       l.direction * j.amount, l.direction * coalesce(j.quantity, 0), j.currency, l.direction * j.original
from journal j
join chart_position_legs l on l.kind = j.kind and l.agent_is = 'holder' and not l.is_real
union all
select j.period, j.kind, l.account, null, j.agent, coalesce(j.ref, 0),
       l.direction * j.amount, l.direction * coalesce(j.quantity, 0), j.currency, l.direction * j.original
from journal j
join chart_position_legs l on l.kind = j.kind and l.is_real
