"""Measures the shipped scorer: `python -m benchmarks.scorer.quality` and `.speed`."""
