select month as period, wages, capital_compensation, substitution_cost, profit, gdp as value_added
from economy
order by month
