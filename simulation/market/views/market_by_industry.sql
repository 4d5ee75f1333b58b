-- Each industry in each month: its new orders, the demand for its goods, the shares of that served, and what is left.
select period as month, industry, order_scale, order_value, demand, inputs_served, final_served, sales, finished_goods
from industry_months
order by period, industry
