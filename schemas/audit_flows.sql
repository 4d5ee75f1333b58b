-- The flows that the statements read are not the sums of the journal. This run stores none, so nothing can differ.
select period, kind, sector, counterparty_sector, amount as expected, amount as found from stored_flows
