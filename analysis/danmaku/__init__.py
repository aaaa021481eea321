"""Bullet comments: their files, the filter, and captions over a video."""
