-- For each kind of transaction that is a sale: which party buys, which sells, for what use, and the weight of its amount.
-- Where goods pass, the seller is the party with output; or else the one that uses nothing up; or else the one whose
-- stock falls. All else is a party's sale to itself, such as goods made for stock, or a trader's release from stock.
with parties as (
    select kind, party, consumption, government_consumption, investment, inventory_change, intermediate, output,
           final_uses - value_added as bought
    from chart_gdp_items
    where not is_foreign
),
sellers as (
    select kind, party,
           row_number() over (
               partition by kind
               order by output = 0, (consumption, government_consumption, intermediate) <> (0, 0, 0), bought
           ) as place
    from parties
    where bought <> 0
),
uses as (
    select p.kind, p.party as buyer, coalesce(s.party, p.party) as seller, e.use,
           case e.use when 'intermediate' then intermediate
                      when 'consumption' then consumption
                      when 'government_consumption' then government_consumption
                      when 'investment' then investment
                      else inventory_change end as times
    from parties p
    left join sellers s on s.kind = p.kind and s.place = 1
    cross join (
        values ('intermediate'), ('consumption'), ('government_consumption'), ('investment'), ('inventory_change')
    ) as e (use)
)
select * from uses where times <> 0
