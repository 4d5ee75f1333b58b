-- The period in which each agent entered and, if it has, retired, with its heir.
select e.agent, e.period as entered, r.period as retired, r.heir
from stored_entries e
left join stored_retirements r on r.agent = e.agent
