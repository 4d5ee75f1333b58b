-- The whole economy, one row a month. It starts with the columns of the paper's published totals.
-- Money comes exactly from the ledger's own totals, and the rest from the model's records.
with books as (
    select
        period,
        coalesce(sum(total) filter (where account = 'consumption'), 0) as consumption,
        coalesce(sum(total) filter (where account = 'sales'), 0) as sales,
        coalesce(sum(total) filter (where account = 'inventory_change'), 0) as inventory_change,
        coalesce(sum(total) filter (where account = 'failed_production'), 0) as lost_value,
        coalesce(sum(total) filter (where account = 'finished_goods'), 0) as finished_goods,
        coalesce(sum(total) filter (where account = 'work_in_progress'), 0) as work_in_progress,
        coalesce(sum(total) filter (where account = 'capital'), 0) as capital,
        coalesce(sum(total) filter (where account = 'wages'), 0) as wages,
        coalesce(sum(total) filter (where account = 'capital_compensation'), 0) as capital_compensation,
        coalesce(sum(total) filter (where account = 'substitution_cost'), 0) as substitution_cost,
        coalesce(sum(total) filter (where account = 'capital_goods_in_store'), 0) as store,
        coalesce(sum(total) filter (where account = 'exports'), 0) as imports
    from (select period, account, total from stored_totals union all select period, null, null from periods) totals
    group by period
),
firms as (
    select
        month, year,
        cast(sum(labour) as bigint) as labour,
        cast(sum(active_labour) as bigint) as active_labour,
        cast(sum(idle_labour) as bigint) as idle_labour,
        cast(sum(waiting_orders) as bigint) as waiting_orders,
        cast(sum(refused_orders) as bigint) as refused_orders,
        sum(output_quantity) as output_quantity,
        sum(lost_quantity) as lost_quantity,
        sum(cost_of_production) as cost_of_production,
        sum(cost_of_idle_factors) as cost_of_idle_factors,
        sum(idle_capital) as idle_capital,
        sum(requested) as requested,
        sum(delivered) as delivered
    from economy_by_class
    group by month, year
)
select
    f.month,
    b.consumption,
    b.sales - b.consumption as investment,
    b.inventory_change - b.lost_value as inventory_change,
    b.sales + b.inventory_change - b.lost_value as gdp,
    b.finished_goods, b.work_in_progress, f.labour, b.capital, f.output_quantity, f.lost_quantity,
    f.cost_of_production, f.cost_of_idle_factors, f.requested, f.delivered, f.active_labour,
    f.year, b.wages, b.capital_compensation, b.substitution_cost,
    b.sales + b.inventory_change - b.lost_value - b.wages - b.capital_compensation - b.substitution_cost as profit,
    b.lost_value, f.idle_labour, f.idle_capital, f.waiting_orders, f.refused_orders, b.store, b.imports, t.tilt
from firms f
join books b on b.period = f.month
join planner_terms t on t.period = f.month
order by f.month
