"""Copying a run, or its statements, to where people already work."""
