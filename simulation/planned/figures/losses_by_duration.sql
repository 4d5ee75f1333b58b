select duration, 'class ' || f.class as firms, sum(lost_value) as lost_value
from failures f
group by f.class, duration
order by f.class, duration
