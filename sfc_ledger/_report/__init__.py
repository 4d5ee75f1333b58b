"""The HTML report: runs are read into plots, plots become Vega-Lite specifications, and one page holds them."""
