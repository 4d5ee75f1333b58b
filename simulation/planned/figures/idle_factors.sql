select
    month as period,
    100.0 * sum(idle_labour) / nullif(sum(paid_labour), 0) as idle_labour,
    100.0 * sum(idle_capital) / nullif(sum(usable_capital), 0) as idle_capital
from economy_by_class
group by month
order by month
