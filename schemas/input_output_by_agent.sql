-- Each sale, with its seller, buyer and use. Join both parties to the view agents to group them by any attribute.
with abroad as not materialized (
    select a.agent from agents a join chart_sectors s on s.sector = a.sector where s.is_foreign
),
sales as not materialized (
    select j.period, j.kind,
           case when u.seller = 'agent' then j.agent else j.counterparty end as seller,
           case when u.buyer = 'agent' then j.agent else j.counterparty end as buyer,
           u.use, u.times * j.amount as amount
    from journal j
    join chart_uses u on u.kind = j.kind
)
select t.period, t.kind, t.seller, t.buyer, case when b.agent is null then t.use else 'exports' end as use, t.amount
from sales t
left join abroad s on s.agent = t.seller
left join abroad b on b.agent = t.buyer
where s.agent is null or b.agent is null
