"""Statements laid out for pandas, LaTeX and spreadsheets."""
