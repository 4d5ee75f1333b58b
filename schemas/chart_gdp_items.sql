-- chart_gdp_weights, with the totals of the national accounts defined beside the items that make them up.
select w.*,
       consumption + government_consumption + investment + inventory_change + net_exports as final_uses,
       output - intermediate as value_added,
       output - intermediate - wages - production_taxes as operating_surplus
from chart_gdp_weights w
