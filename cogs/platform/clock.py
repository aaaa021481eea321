from datetime import datetime

import discord


def now() -> datetime:
    # Looked up on each call: it is the one clock that a simulated server can move.
    return discord.utils.utcnow()
