"""The bot's own AutoMod rule, which stops plain insults in a channel that is being cooled."""
