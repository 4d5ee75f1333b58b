-- GDP by use, by production and by income, for every period.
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
),
amounts as (
    select t.period, t.kind, e.party, false as is_foreign, t.amount
    from (
        select period, kind, sum(amount) as amount from journal
        where kind in (select kind from chart_gdp_weights)
        group by period, kind
    ) t
    cross join (values ('agent'), ('counterparty')) as e (party)
    union all
    select f.period, f.kind, f.party, e.is_foreign, e.sign * f.amount
    from foreign_amounts f
    cross join (values (false, -1), (true, 1)) as e (is_foreign, sign)
)
select p.period,
       coalesce(sum(f.amount * w.consumption), 0) as consumption,
       coalesce(sum(f.amount * w.government_consumption), 0) as government_consumption,
       coalesce(sum(f.amount * w.investment), 0) as investment,
       coalesce(sum(f.amount * w.inventory_change), 0) as inventory_change,
       coalesce(sum(f.amount * w.net_exports), 0) as net_exports,
       coalesce(sum(f.amount * (w.consumption + w.government_consumption + w.investment + w.inventory_change + w.net_exports)), 0) as gdp,
       coalesce(sum(f.amount * w.output), 0) as output,
       coalesce(sum(f.amount * w.intermediate), 0) as intermediate,
       coalesce(sum(f.amount * (w.output - w.intermediate)), 0) as value_added,
       coalesce(sum(f.amount * w.wages), 0) as wages,
       coalesce(sum(f.amount * w.production_taxes), 0) as production_taxes,
       coalesce(sum(f.amount * (w.output - w.intermediate - w.wages - w.production_taxes)), 0) as operating_surplus,
       coalesce(sum(f.amount * w.depreciation), 0) as depreciation
from periods p
left join amounts f on f.period = p.period
left join chart_gdp_weights w on w.kind = f.kind and w.party = f.party and w.is_foreign = f.is_foreign
group by p.period
order by p.period
