-- How each kind of transaction enters each item of the national accounts: the weight of its amount, for each party.
-- A foreign party's uses, less its output, are net exports and count nowhere else.
with roles as (
    select l.kind, l.party, c.role, l.sign, w.is_foreign, case when w.is_foreign then 0 else l.sign end as domestic
    from chart_legs l
    join chart_accounts c on c.account = l.account
    cross join (values (false), (true)) as w (is_foreign)
    where c.role is not null and not l.other_change
),
weights as (
    select kind, party, is_foreign,
           cast(sum(case when role = 'consumption' then domestic else 0 end) as integer) as consumption,
           cast(sum(case when role = 'government_consumption' then domestic else 0 end) as integer) as government_consumption,
           cast(sum(case when role in ('fixed_capital', 'depreciation') then domestic else 0 end) as integer) as investment,
           cast(sum(case when role = 'inventories' then domestic else 0 end) as integer) as inventory_change,
           cast(sum(case when role not in ('wages', 'production_taxes') then sign - domestic else 0 end) as integer) as net_exports,
           cast(sum(case when role = 'output' then -domestic else 0 end) as integer) as output,
           cast(sum(case when role = 'intermediate' then domestic else 0 end) as integer) as intermediate,
           cast(sum(case when role = 'wages' then domestic else 0 end) as integer) as wages,
           cast(sum(case when role = 'production_taxes' then domestic else 0 end) as integer) as production_taxes,
           cast(sum(case when role = 'depreciation' then domestic else 0 end) as integer) as depreciation
    from roles
    group by kind, party, is_foreign
)
select * from weights
where (consumption, government_consumption, investment, inventory_change, net_exports,
       output, intermediate, wages, production_taxes, depreciation) <> (0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
