-- What each kind's amount does to a position: +1 raises it and -1 lowers it. `agent_is` its debtor or its holder.
select l.kind, l.account, c.agent_is, a.type = 'real' as is_real,
       cast(case when c.agent_is = 'debtor' then -sum(l.sign) else sum(l.sign) end as integer) as direction
from chart_legs l
join chart_claims c on c.account = l.account and c.agent_is is not null
join chart_accounts a on a.account = l.account
where l.party = 'agent'
group by l.kind, l.account, c.agent_is, a.type
having sum(l.sign) <> 0
