"""Estimating the coefficients of a model's equations on its data, one equation at a time."""
