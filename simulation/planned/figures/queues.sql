select month as period, 'class ' || e.class as firms, waiting_orders
from economy_by_class e
order by e.class, month
