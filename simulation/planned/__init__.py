"""The paper's economy, in which a planner sends every order and buys all output. Start at economy.py."""
