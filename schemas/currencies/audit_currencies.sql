-- Finds an unknown currency, a missing, impossible or inconsistent exchange rate, and a real asset held in a foreign currency.
with named as (
    select distinct period, currency, 'journal' as source from stored_journal
    union all
    select distinct period, currency, 'balances' from stored_balances
    union all
    select distinct period, currency, 'positions' from stored_positions
    union all
    select distinct period, currency, 'totals' from stored_totals
    union all
    select distinct period, currency, 'flows' from stored_flows
    union all
    select distinct period, currency, 'banks' from stored_banks
    union all
    select period, currency, 'rates' from stored_rates
    union all
    select distinct e.period, a.own_currency, 'agents' from stored_agents a join stored_entries e on e.agent = a.agent
),
-- The base always has a rate, and any other currency has one from its first use or its first rate on.
needed as (
    select p.period, c.currency
    from chart_currencies c
    left join (
        select currency, min(period) as since from named where source not in ('agents', 'banks') group by currency
    ) n on n.currency = c.currency
    join periods p on p.period >= case when c.position = 0 then 0 else n.since end
),
faults as (
    select n.period, n.currency, 'an unknown currency in the ' || n.source as fault
    from named n
    where not exists (select 1 from chart_currencies c where c.currency = n.currency)
    union all
    select n.period, n.currency, 'the rate is missing'
    from needed n
    where not exists (select 1 from stored_rates r where r.period = n.period and r.currency = n.currency)
    union all
    select period, currency, 'the rate is stored more than once'
    from stored_rates
    group by period, currency
    having count(*) > 1
)
select r.period, cast(null as integer) as agent, cast(null as text) as account, r.currency,
       t.rate as expected, r.rate as found, 'the rate is not the one that the ranks held' as fault
from stored_rates r
join (select distinct period, currency, rate from stored_totals) t on t.period = r.period and t.currency = r.currency
where t.rate is distinct from r.rate
union all
select r.period, null, null, r.currency, null, r.rate, 'an impossible rate'
from stored_rates r
left join chart_currencies c on c.currency = r.currency
where r.rate is null or r.rate <= 0 or (c.position = 0 and r.rate <> 1)
union all
select b.period, b.agent, b.account, b.currency, null, null, 'a real asset is not in its owner''s currency'
from stored_balances b
join chart_accounts c on c.account = b.account and c.type = 'real'
join stored_agents a on a.agent = b.agent
where a.own_currency <> b.currency
union all
select period, null, null, currency, null, null, fault from faults
