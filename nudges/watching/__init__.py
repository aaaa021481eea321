"""What the analysis cog stores. It lives here because `Store` does, and needs no model."""
