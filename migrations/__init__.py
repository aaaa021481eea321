"""Numbered steps that bring either store to the current format."""
