select month as period, store as in_the_store, sum(imports) over (order by month) as imported_so_far
from planner
order by month
