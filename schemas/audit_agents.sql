-- A transaction or a balance names an agent who is unknown, has not yet entered or has retired.
-- An agent may post in the period in which it retires, and has no balance at its end.
select n.period, n.agent, n.source,
       case when l.agent is null then 'unknown agent'
            when n.period < l.entered then 'not yet entered'
            else 'retired agent' end as fault
from (
    select period, agent, 'journal' as source, period as alive_until from journal
    union all
    select period, counterparty, 'journal', period from journal where counterparty is not null
    union all
    select period, agent, 'balances', period + 1 from stored_balances
) n
left join agent_lifetimes l on l.agent = n.agent
where l.agent is null or n.period < l.entered or n.alive_until > l.retired
union
select max(period), agent, 'agents', 'listed more than once'
from stored_entries
group by agent
having count(*) > 1
