-- Whether each kind of transaction raises (+1) or lowers (-1) a position, and whether its agent is the debtor or the holder.
select l.kind, l.account, c.agent_is, a.type = 'real' as is_real,
       cast(case when c.agent_is = 'debtor' then -sum(l.sign) else sum(l.sign) end as integer) as direction
from chart_legs l
join chart_claims c on c.account = l.account and c.agent_is is not null
join chart_accounts a on a.account = l.account
where l.party = 'agent'
group by l.kind, l.account, c.agent_is, a.type
having sum(l.sign) <> 0
