-- Every agent, with its sector, its name if it has one, and the model's own attributes.
select * from stored_agents
