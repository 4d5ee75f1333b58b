select
    year, gdp as value_added, consumption, investment, opening_inventories,
    finished_consumption_goods, finished_investment_goods,
    consumption_goods_in_progress, investment_goods_in_progress
from economy_by_year
order by year
