-- One row for each transaction. `original` is its amount as it was posted, in its `currency`.
select j.period, j.kind, j.agent, j.counterparty, valued(j.amount) as amount, j.quantity, j.ref,
       j.currency, j.amount as original
from stored_journal j
join valuation_rates v on v.period = j.period and v.currency = j.currency
