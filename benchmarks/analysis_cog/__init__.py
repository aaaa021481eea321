"""The analysis cog under load, on the loopback Discord."""
