"""What the file of a model says: its matrices, equations, values, scenarios and data. Nothing here solves it."""
