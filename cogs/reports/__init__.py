"""Statistics, history and export."""
