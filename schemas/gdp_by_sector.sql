-- Each sector's contribution to GDP: its final uses, its value added, and the incomes that make up that value added.
select f.period, s.sector,
       sum(f.amount * w.consumption) as consumption,
       sum(f.amount * w.government_consumption) as government_consumption,
       sum(f.amount * w.investment) as investment,
       sum(f.amount * w.inventory_change) as inventory_change,
       sum(f.amount * w.net_exports) as net_exports,
       sum(f.amount * w.final_uses) as final_uses,
       sum(f.amount * w.output) as output,
       sum(f.amount * w.intermediate) as intermediate,
       sum(f.amount * w.value_added) as value_added,
       sum(f.amount * w.wages) as wages,
       sum(f.amount * w.production_taxes) as production_taxes,
       sum(f.amount * w.operating_surplus) as operating_surplus,
       sum(f.amount * w.depreciation) as depreciation
from sector_flows f
join chart_gdp_items w on w.kind = f.kind
join chart_sectors s on s.sector = case when w.party = 'agent' then f.sector else f.counterparty_sector end
where s.is_foreign = w.is_foreign
group by f.period, s.sector
