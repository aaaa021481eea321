"""History, figures, export and privacy."""
