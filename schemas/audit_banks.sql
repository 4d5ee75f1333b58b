-- Finds a bank whose deposit liability differs from the sum of its customers' deposits, and a customer without a valid bank.
with banks as (
    select k.account, k.bank, min(k.period) as since, min(l.retired) as retired
    from stored_banks k
    join agent_lifetimes l on l.agent = k.bank
    where k.agent = k.bank
    group by k.account, k.bank
),
misfiled as (
    select k.period, k.agent, k.account,
           case when c.account is null then 'the account is not cleared'
                when a.agent is null then 'unknown agent'
                when k.period < a.entered then 'not yet entered'
                when k.period > a.retired then 'retired agent'
                when k.bank is null then null
                when b.bank is null or k.period < b.since or k.period > b.retired
                    then 'banks with agent ' || cast(k.bank as text) || ', who is not a bank' end as fault
    from stored_banks k
    left join chart_claims c on c.account = k.account and c.cleared_by is not null
    left join agent_lifetimes a on a.agent = k.agent
    left join banks b on b.account = k.account and b.bank = k.bank
    union all
    select period, agent, account, 'its bank is stored more than once'
    from stored_banks
    group by period, agent, account
    having count(*) > 1
)
select period, coalesce(bank, unbanked) as agent, account,
       case when bank is null then 0 else coalesce(-sum(balance) filter (where agent <> bank), 0) end as expected,
       coalesce(sum(balance) filter (where agent = bank or bank is null), 0) as found,
       case when bank is null then 'a holder with no bank' else 'a bank against its customers' end as fault
from (select *, case when bank is null then agent end as unbanked from bank_balances) b
group by period, account, bank, unbanked
having sum(balance) <> 0
union all
select period, agent, account, null, null, fault from misfiled where fault is not null
