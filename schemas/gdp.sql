-- GDP for every period: from the buyers' postings, from the sellers', and broken down into incomes.
select period, consumption, government_consumption, investment, inventory_change, net_exports, gdp,
       value_added as gdp_production,
       wages + production_taxes + operating_surplus as gdp_income
from national_accounts
order by period
