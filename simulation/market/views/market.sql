-- {description}
-- Rates are fractions, and flows are the month's. Prices are those of the last twelve months' new orders.
with months as (
    select *, sum(order_value) over last_year / nullif(sum(order_output) over last_year, 0) as price_index
    from ({months}) m
    window last_year as (order by month rows 11 preceding)
)
select m.month, p.year, 1 - cast(employed as double precision) / households as unemployment, wage, policy_rate,
       price_index,
       case when m.month >= 23 then price_index / lag(price_index, 12) over (order by m.month) - 1 end as inflation,
       gdp, gdp / price_index as real_gdp, public_debt, loans, bankruptcies, rescues,
       households, employed, write_offs, rationed_banks
from months m
left join periods p on p.period = m.month
order by m.month
