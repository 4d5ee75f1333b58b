-- What each sector sells to each other sector, by use. Sales to a foreign sector are exports, and sales by one are imports.
select f.period, s.sector as seller, b.sector as buyer,
       case when b.is_foreign then 'exports' else u.use end as use,
       sum(u.times * f.amount) as amount
from sector_flows f
join chart_uses u on u.kind = f.kind
join chart_sectors s on s.sector = case when u.seller = 'agent' then f.sector else f.counterparty_sector end
join chart_sectors b on b.sector = case when u.buyer = 'agent' then f.sector else f.counterparty_sector end
where not (s.is_foreign and b.is_foreign)
group by 1, 2, 3, 4
