-- GDP in each period, measured in three ways: by expenditure, by production and by income.
-- It does not go through national_accounts, so that kinds which only divide income, such as wages, are never read.
with weights as (
    select * from chart_gdp_items
    where (consumption, government_consumption, investment, inventory_change, net_exports, value_added) <> (0, 0, 0, 0, 0, 0)
),
counted as (
    select f.period, f.amount, w.*
    from gdp_amounts f
    join weights w on w.kind = f.kind and w.party = f.party and w.is_foreign = f.is_foreign
)
select p.period,
       coalesce(sum(amount * consumption), 0) as consumption,
       coalesce(sum(amount * government_consumption), 0) as government_consumption,
       coalesce(sum(amount * investment), 0) as investment,
       coalesce(sum(amount * inventory_change), 0) as inventory_change,
       coalesce(sum(amount * net_exports), 0) as net_exports,
       coalesce(sum(amount * final_uses), 0) as gdp,
       coalesce(sum(amount * value_added), 0) as gdp_production,
       -- The operating surplus is what wages and production taxes leave of value added, so the three sum to it.
       coalesce(sum(amount * value_added), 0) as gdp_income
from periods p
left join counted c on c.period = p.period
group by p.period
order by p.period
