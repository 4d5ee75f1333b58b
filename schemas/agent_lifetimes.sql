-- When each agent entered the model and, if it has left, when it retired and who inherited its balances.
select e.agent, e.period as entered, r.period as retired, r.heir
from stored_entries e
left join stored_retirements r on r.agent = e.agent
