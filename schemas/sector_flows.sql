-- The transactions summed by kind and by the sectors of the two parties.
select * from journal_flows
