-- The worth of one unit of each currency in the base, in each period since it has had a rate.
select period, currency, rate from stored_rates
