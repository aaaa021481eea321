"""From a moderator's click to a delivered nudge and its card."""
