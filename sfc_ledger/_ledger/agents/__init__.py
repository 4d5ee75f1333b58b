"""Who exists: each agent's sector, status, rank and bank."""
