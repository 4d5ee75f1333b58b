-- Finds transactions and balances of agents who are unknown, not yet entered or retired, and errors in the list of agents.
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
select b.period, b.agent, 'balances',
       b.account || case when count(*) > 1 then ' stored more than once' else ' is no financial or real account' end
from stored_balances b
left join chart_accounts c on c.account = b.account and c.type in ('financial', 'real')
group by b.period, b.agent, b.account, c.account
having count(*) > 1 or c.account is null
union
select max(period), agent, 'agents', 'listed more than once'
from stored_entries
group by agent
having count(*) > 1
union
-- Ids are given out in order, from 0.
select e.period, e.agent, 'agents', 'id out of sequence'
from stored_entries e
left join stored_entries earlier on earlier.agent + cast(1 as bigint) = e.agent
where e.agent <> 0 and (earlier.agent is null or earlier.period > e.period)
union
select e.period, a.agent, 'agents', 'unknown sector ' || a.sector
from stored_agents a
join stored_entries e on e.agent = a.agent
where a.sector not in (select sector from chart_sectors)
