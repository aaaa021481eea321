"""Templates, cases, routing and server settings, in plain Python."""
