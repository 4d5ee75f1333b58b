-- Each agent's final uses, value added and incomes. Join it to the view agents to group them by any attribute.
select f.period, f.agent, a.sector,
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
from (
    select period, kind, 'agent' as party, agent, sum(amount) as amount from journal group by period, kind, agent
    union all
    select period, kind, 'counterparty', counterparty, sum(amount) from journal group by period, kind, counterparty
) f
join agents a on a.agent = f.agent
join chart_sectors s on s.sector = a.sector
join chart_gdp_items w on w.kind = f.kind and w.party = f.party and w.is_foreign = s.is_foreign
group by f.period, f.agent, a.sector
