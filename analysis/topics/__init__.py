"""What a channel talks about."""
