-- Each bank at the end of each month. `share_granted` is of the loans asked for investment and dividends.
select period as month, bank, deposits, loans, reserves, bills, advances, equity,
       equity / nullif(loans, 0) as capital_ratio, share_granted, bankruptcies, write_offs, rescue
from bank_months
order by period, bank
