"""Dated series from files and DataFrames, joined by date. Nothing here knows of formulas or models."""
