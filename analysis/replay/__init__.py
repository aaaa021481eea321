"""Runs the engine over past chat, to show what the bot would have done."""

from analysis.replay.results import Replay
from analysis.replay.run import replay
from analysis.replay.summary import summarise

__all__ = ["Replay", "replay", "summarise"]
