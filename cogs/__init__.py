"""Discord only: commands, views, embeds and delivery."""
