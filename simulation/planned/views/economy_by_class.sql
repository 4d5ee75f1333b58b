-- Each class of firms, one row a month: its accounts, its use of labour and capital, and its queues.
with exact as (
    -- Amounts are recorded as floats. They go through whole millionths, as PostgreSQL casts only 15 digits of a float.
    select
        period, class, goods, labour, paid_labour, active_labour, waiting_orders, refused_orders,
        usable_capital, active_capital,
        cast(sales * 1000000 as bigint) * 0.000001 as sales,
        cast(inventory_change * 1000000 as bigint) * 0.000001 as inventory_change,
        cast(lost_value * 1000000 as bigint) * 0.000001 as lost_value,
        cast(wages * 1000000 as bigint) * 0.000001 as wages,
        cast(capital_compensation * 1000000 as bigint) * 0.000001 as capital_compensation,
        cast(substitution_cost * 1000000 as bigint) * 0.000001 as substitution_cost,
        cast(cost_of_production * 1000000 as bigint) * 0.000001 as cost_of_production,
        cast(finished_goods * 1000000 as bigint) * 0.000001 as finished_goods,
        cast(work_in_progress * 1000000 as bigint) * 0.000001 as work_in_progress,
        cast(goods_released * 1000000 as bigint) * 0.000001 as goods_released,
        cast(capital * 1000000 as bigint) * 0.000001 as capital,
        cast(requested * 1000000 as bigint) * 0.000001 as requested,
        cast(delivered * 1000000 as bigint) * 0.000001 as delivered,
        cast(output_quantity * 1000000 as bigint) * 0.000001 as output_quantity,
        cast(lost_quantity * 1000000 as bigint) * 0.000001 as lost_quantity,
        cast(delivered_quantity * 1000000 as bigint) * 0.000001 as delivered_quantity
    from class_totals
)
select
    t.period as month, p.year, t.class, t.goods,
    t.sales,
    t.sales + t.inventory_change - t.lost_value as value_added,
    t.wages, t.capital_compensation, t.substitution_cost,
    t.sales + t.inventory_change - t.lost_value - t.wages - t.capital_compensation - t.substitution_cost as profit,
    t.cost_of_production,
    t.wages + t.capital_compensation + t.substitution_cost - t.cost_of_production as cost_of_idle_factors,
    t.output_quantity, t.lost_quantity, t.lost_value,
    t.finished_goods, t.work_in_progress, t.goods_released,
    t.labour, t.paid_labour, t.active_labour, t.paid_labour - t.active_labour as idle_labour,
    t.capital, t.usable_capital, t.active_capital, t.usable_capital - t.active_capital as idle_capital,
    t.requested, t.delivered, t.delivered_quantity,
    t.waiting_orders, t.refused_orders
from exact t
join periods p on p.period = t.period
