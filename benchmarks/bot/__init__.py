"""The nudge bot beside a bare discord.py bot, over the loopback Discord of the tests."""
