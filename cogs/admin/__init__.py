"""/setup, /doctor and /help."""
