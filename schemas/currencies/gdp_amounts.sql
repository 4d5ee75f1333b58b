-- The total of each kind of transaction, for domestic and foreign parties. Multiply by chart_gdp_weights to get GDP's items.
select f.period, f.kind, e.party, coalesce(s.is_foreign, false) as is_foreign, sum(f.amount) as amount
from sector_flows f
cross join (values ('agent'), ('counterparty')) as e (party)
left join chart_sectors s on s.sector = case when e.party = 'agent' then f.sector else f.counterparty_sector end
group by 1, 2, 3, 4
