-- A month's wages are not one at the going wage for each worker, or its benefits are not one for each of the jobless.
with paid as (
    select period, kind, count(*) as people, min(amount) as least, max(amount) as most
    from journal
    where kind in ('wages', 'benefit')
    group by period, kind
)
select m.period, 'workers' as fault, m.employed as expected, coalesce(p.people, 0) as found
from market_months m
left join paid p on p.period = m.period and p.kind = 'wages'
where m.employed <> coalesce(p.people, 0)
union all
select m.period, 'jobless', m.households - m.employed, coalesce(p.people, 0)
from market_months m
left join paid p on p.period = m.period and p.kind = 'benefit'
where m.households - m.employed <> coalesce(p.people, 0) and exists (select 1 from paid where kind = 'benefit')
union all
select m.period, 'the wage', cast(m.wage as decimal(18, 6)), case when p.least <> cast(m.wage as decimal(18, 6)) then p.least else p.most end
from market_months m
join paid p on p.period = m.period and p.kind = 'wages'
where p.least <> cast(m.wage as decimal(18, 6)) or p.most <> p.least
