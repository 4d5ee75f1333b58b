-- The paper's national accounts, one row for each whole year after the warm-up. Stocks are those of the year's end.
with flows as (
    select
        year, max(month) as last_month,
        sum(gdp) as gdp, sum(consumption) as consumption, sum(investment) as investment,
        sum(inventory_change) as inventory_change, sum(imports) as imports
    from economy
    where year is not null
    group by year
    having count(*) = (select periods_per_year from scenario)
),
stocks as (
    select
        month,
        sum(case when goods = 'consumption' then finished_goods else 0 end) as finished_consumption_goods,
        sum(case when goods = 'investment' then finished_goods else 0 end) as finished_investment_goods,
        sum(case when goods = 'consumption' then work_in_progress else 0 end) as consumption_goods_in_progress,
        sum(case when goods = 'investment' then work_in_progress else 0 end) as investment_goods_in_progress,
        sum(finished_goods + work_in_progress) as inventories
    from economy_by_class
    group by month
)
select
    f.year, s.inventories - f.inventory_change as opening_inventories,
    f.gdp, f.consumption, f.investment, f.inventory_change, f.imports,
    s.finished_consumption_goods, s.finished_investment_goods,
    s.consumption_goods_in_progress, s.investment_goods_in_progress
from flows f
join stocks s on s.month = f.last_month
order by f.year
