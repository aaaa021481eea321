"""What the bot does unasked: recovery, retention and menus."""
