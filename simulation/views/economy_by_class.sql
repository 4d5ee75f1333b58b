-- Each class of firms, one row a month: its accounts, its use of labour and capital, and its queues.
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
from class_totals t
join periods p on p.period = t.period
