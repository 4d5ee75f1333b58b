-- A firm's wages are not its workers times the wage, or a month's rows do not cover the workers that the model counted.
with paid as not materialized (
    select j.period, j.agent, j.amount, coalesce(j.quantity, 0) as workers,
           cast(coalesce(j.quantity, 0) as double precision) * s.wage as owed
    from journal j
    cross join scenario s
    where j.kind = 'wages'
)
select period, agent, 'wages' as account, cast(owed as decimal(38, 6)) as expected, amount as found
from paid
where abs(round(cast(amount as double precision) * 1000000) - owed * 1000000) > 0.5
union all
select period, null, 'wages (workers)', sum(counted), sum(workers)
from (
    select period, 0 as counted, sum(workers) as workers from paid group by period
    union all
    select period, paid_labour, 0 from class_totals
) parts
group by period
having sum(counted) <> sum(workers)
