"""Discord only: commands, views, embeds and delivery."""

import old_names  # noqa: F401
