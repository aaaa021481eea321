"""Speech bubbles that a moderator posts in a channel."""
