-- One row for each debit (+) or credit (-) of each transaction.
-- Two branches, not one CASE, so that a filter on the agent reaches the files.
select j.period, j.kind, j.agent, l.account, l.other_change, l.sign * j.amount as amount, j.currency
from journal j
join chart_legs l on l.kind = j.kind and l.party = 'agent'
union all
select j.period, j.kind, j.counterparty, l.account, l.other_change, l.sign * j.amount, j.currency
from journal j
join chart_legs l on l.kind = j.kind and l.party = 'counterparty'
