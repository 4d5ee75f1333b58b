-- Finds an impossible retirement or heir, and a retired agent's balances that passed to someone other than its heir.
with recursive
-- An heir may itself retire in the same period. The last heir of such a chain ends up with all the estates.
last_heirs as (
    select r.period, r.agent, r.heir as last_heir
    from stored_retirements r
    where r.heir is not null
      and not exists (
          select 1 from stored_retirements h where h.agent = r.heir and h.period = r.period and h.heir is not null
      )
    union
    select r.period, r.agent, l.last_heir
    from stored_retirements r
    join last_heirs l on l.agent = r.heir and l.period = r.period
),
impossible as (
    select r.period, r.agent,
           case when a.agent is null then 'unknown agent'
                when r.period < a.entered then 'not yet entered'
                when count(*) over (partition by r.agent) > 1 then 'retired more than once'
                when r.heir is null then null
                when h.agent is null then 'unknown heir ' || cast(r.heir as text)
                when r.period < h.entered then 'its heir had not yet entered'
                when r.period > h.retired then 'its heir had retired'
                when l.agent is null then 'its heirs inherit in a circle' end as fault
    from stored_retirements r
    left join agent_lifetimes a on a.agent = r.agent
    left join agent_lifetimes h on h.agent = r.heir
    left join last_heirs l on l.agent = r.agent and l.period = r.period
),
bequests as (
    select period, kind, agent, counterparty, amount from journal where kind like 'retire:%'
),
-- A position passes in two rows, which name its parties and not the heir. So each heir's net gain is what is compared.
gains as (
    select b.period, coalesce(l.last_heir, b.agent) as agent, b.account, sum(b.amount) as amount
    from (
        select b.period, case when l.party = 'agent' then b.agent else b.counterparty end as agent, l.account,
               l.sign * b.amount as amount
        from bequests b
        join chart_legs l on l.kind = b.kind and l.kind = 'retire:' || l.account
    ) b
    left join last_heirs l on l.agent = b.agent and l.period = b.period
    group by 1, 2, 3
)
select period, agent, cast(null as text) as account, fault from impossible where fault is not null
union
select period, agent, account, 'did not inherit what the retirements say' from gains where amount <> 0
union
select b.period, b.agent, c.account, 'passed to agent ' || cast(b.counterparty as text) || ', who is not its heir'
from bequests b
join chart_accounts c on 'retire:' || c.account = b.kind
where c.account not in (select account from chart_claims where agent_is is not null)
  and not exists (
      select 1 from stored_retirements r where r.agent = b.agent and r.period = b.period and r.heir = b.counterparty
  )
