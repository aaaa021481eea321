"""Numbered steps that bring either store to the current format. A released step never changes."""

from migrations import m0001_nudges, m0002_analysis, m0003_team
from migrations.step import Step

STEPS: tuple[Step, ...] = (m0001_nudges.STEP, m0002_analysis.STEP, m0003_team.STEP)
FORMAT_VERSION = len(STEPS)
