"""Fits the engine's decision to the scorer's scores. It needs the `analysis` extra, and no torch."""
