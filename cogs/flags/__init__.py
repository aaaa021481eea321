"""Messages that members flag for the team."""
