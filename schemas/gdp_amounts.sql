-- The total of each kind of transaction, for domestic and foreign parties. Multiply by chart_gdp_weights to get GDP's items.
-- Joining each row to its parties' sectors would double the time. So all rows first count as domestic, and then the
-- foreign parties' rows, which the files' statistics find quickly, are moved over.
with abroad as not materialized (
    select a.agent from agents a join chart_sectors s on s.sector = a.sector where s.is_foreign
),
foreign_amounts as (
    select j.period, j.kind, 'agent' as party, sum(j.amount) as amount
    from journal j join abroad a on a.agent = j.agent
    group by j.period, j.kind
    union all
    select j.period, j.kind, 'counterparty', sum(j.amount)
    from journal j join abroad a on a.agent = j.counterparty
    group by j.period, j.kind
)
select t.period, t.kind, e.party, false as is_foreign, t.amount
from (select period, kind, sum(amount) as amount from journal group by period, kind) t
cross join (values ('agent'), ('counterparty')) as e (party)
union all
select f.period, f.kind, f.party, e.is_foreign, e.sign * f.amount
from foreign_amounts f
cross join (values (false, -1), (true, 1)) as e (is_foreign, sign)
