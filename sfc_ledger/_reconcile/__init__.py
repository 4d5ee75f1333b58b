"""From published statistics to consistent books. `reconciliation.py` leads through the other modules."""
