"""Anonymous replies between a member and the team."""
