-- As in the paper, all but the requests are those of the month before.
select
    month as period,
    lag(bought) over (order by month) as "bought by the planner",
    lag(firms_stock) over (order by month) as "in firms' inventories",
    lag(delivered_quantity) over (order by month) as "gross investment, quantity",
    lag(delivered) over (order by month) as "gross investment, value",
    requested as "requested by firms"
from planner
order by month
