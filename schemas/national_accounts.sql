-- GDP by use, by production and by income, for every period.
select p.period,
       coalesce(sum(f.amount * w.consumption), 0) as consumption,
       coalesce(sum(f.amount * w.government_consumption), 0) as government_consumption,
       coalesce(sum(f.amount * w.investment), 0) as investment,
       coalesce(sum(f.amount * w.inventory_change), 0) as inventory_change,
       coalesce(sum(f.amount * w.net_exports), 0) as net_exports,
       coalesce(sum(f.amount * w.final_uses), 0) as gdp,
       coalesce(sum(f.amount * w.output), 0) as output,
       coalesce(sum(f.amount * w.intermediate), 0) as intermediate,
       coalesce(sum(f.amount * w.value_added), 0) as value_added,
       coalesce(sum(f.amount * w.wages), 0) as wages,
       coalesce(sum(f.amount * w.production_taxes), 0) as production_taxes,
       coalesce(sum(f.amount * w.operating_surplus), 0) as operating_surplus,
       coalesce(sum(f.amount * w.depreciation), 0) as depreciation
from periods p
left join gdp_amounts f on f.period = p.period
left join chart_gdp_items w on w.kind = f.kind and w.party = f.party and w.is_foreign = f.is_foreign
group by p.period
order by p.period
