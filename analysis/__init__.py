"""Scoring and conversation analysis, in plain Python."""

import old_names  # noqa: F401
