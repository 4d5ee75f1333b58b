-- The columns of chart_gdp_weights, and three totals of them: final uses, value added and operating surplus.
select w.*,
       consumption + government_consumption + investment + inventory_change + net_exports as final_uses,
       output - intermediate as value_added,
       output - intermediate - wages - production_taxes as operating_surplus
from chart_gdp_weights w
