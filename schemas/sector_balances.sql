-- Each sector's financial and real balances at the end of each period.
select * from summed_balances
