"""Model files of R's bimets, translated into the equations and tables of our own model file."""
