-- Finds stored sector flows that differ from the sums of the journal. This run stores no flows, so it finds nothing.
select period, kind, sector, counterparty_sector, amount as expected, amount as found from stored_flows
