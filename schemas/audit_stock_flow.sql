-- Finds a sector's closing stock that differs from its opening stock plus its transactions and other changes.
select period, sector, account, opening + transactions + other_changes as expected, closing as found
from stock_flow
where opening + transactions + other_changes <> closing
