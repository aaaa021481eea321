"""Scoring and conversation analysis, in plain Python."""
