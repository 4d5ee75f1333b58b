-- Value added is net of losses, so adding them back gives all that was produced.
select class, 100 * sum(lost_value) / nullif(sum(value_added + lost_value), 0) as share_lost
from economy_by_class
group by class
order by class
