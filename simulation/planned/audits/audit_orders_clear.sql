-- An order that has ended left something in work in progress. `ref` is the month in which it arrived.
-- A total for each order would take memory that grows with the run. So two checksums for each firm, which any fault in
-- one or two of its orders must disturb, pick the firms whose orders are then totalled.
with entries as not materialized (
    select period, agent, coalesce(ref, -1) as ref, kind,
           case when kind = 'production' then amount else -amount end as amount
    from journal
    where kind in ('production', 'completion', 'inventory_revaluation')
),
running as materialized (
    select agent, ref
    from entries
    where period = (select max(period) from periods)
    group by agent, ref
    having count(*) = count(*) filter (where kind = 'production')
),
suspects as materialized (
    select agent
    from entries e
    where not exists (select 1 from running r where r.agent = e.agent and r.ref = e.ref)
    group by agent
    having sum(amount) <> 0 or sum(round(cast(amount as double precision) * 1000000) * ref) <> 0
),
orders as materialized (
    select agent, ref, max(period) as period, sum(amount) as remainder
    from entries
    where agent in (select agent from suspects)
    group by agent, ref
    having sum(amount) <> 0
)
select period, agent, 'work_in_progress' as account, 0 as expected, remainder as found, ref
from orders o
where not exists (select 1 from running r where r.agent = o.agent and r.ref = o.ref)
