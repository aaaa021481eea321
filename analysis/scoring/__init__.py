"""Scores messages for emotion, rudeness and hostility. Start at `backends.load_scorer`."""
