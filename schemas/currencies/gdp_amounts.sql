-- The journal summed by kind, for each party at home and abroad. Times chart_gdp_weights it gives the national accounts.
select f.period, f.kind, e.party, coalesce(s.is_foreign, false) as is_foreign, sum(f.amount) as amount
from sector_flows f
cross join (values ('agent'), ('counterparty')) as e (party)
left join chart_sectors s on s.sector = case when e.party = 'agent' then f.sector else f.counterparty_sector end
group by 1, 2, 3, 4
