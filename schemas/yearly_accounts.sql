-- The national accounts summed by year, without the warm-up. `periods` counts each year's periods, to show a partial year.
select p.year, count(*) as periods,
       sum(consumption) as consumption, sum(government_consumption) as government_consumption,
       sum(investment) as investment, sum(inventory_change) as inventory_change, sum(net_exports) as net_exports,
       sum(gdp) as gdp, sum(output) as output, sum(intermediate) as intermediate, sum(value_added) as value_added,
       sum(wages) as wages, sum(production_taxes) as production_taxes, sum(operating_surplus) as operating_surplus,
       sum(depreciation) as depreciation
from national_accounts n
join periods p on p.period = n.period
where p.year is not null
group by p.year
order by p.year
