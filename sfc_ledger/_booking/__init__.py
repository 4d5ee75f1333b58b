"""Booking the figures of a model's matrices as an ordinary run."""
