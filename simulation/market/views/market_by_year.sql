-- {description}
-- Only whole years after the warm-up. Flows are summed, debt and loans are those of the year's end, and rates are means.
select year, avg(unemployment) as unemployment, avg(policy_rate) as policy_rate,
       max(inflation) filter (where is_last) as inflation,
       sum(gdp) as gdp, sum(real_gdp) as real_gdp,
       max(public_debt) filter (where is_last) / nullif(sum(gdp), 0) as debt_to_gdp,
       max(loans) filter (where is_last) / nullif(sum(gdp), 0) as loans_to_gdp,
       cast(sum(bankruptcies) as bigint) as bankruptcies, cast(sum(rescues) as bigint) as rescues
from (select *, month = max(month) over (partition by year) as is_last from {months}) m
where year is not null
group by year
having count(*) = 12
order by year
