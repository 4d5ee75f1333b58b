-- The planner's dealings in investment goods, one row a month. `firms_stock` is what was for sale before it bought.
with firms as (
    select
        month,
        sum(case when goods = 'investment' then finished_goods + goods_released else 0 end) as firms_stock,
        sum(delivered_quantity) as delivered_quantity
    from economy_by_class
    group by month
)
select
    e.month, e.investment as bought, f.firms_stock, f.delivered_quantity, e.delivered, e.requested,
    e.store, e.imports, t.tilt, t.price
from economy e
join firms f on f.month = e.month
join planner_terms t on t.period = e.month
order by e.month
