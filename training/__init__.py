"""Builds the shipped model: `python -m training --data DIR`. See docs/model.md."""

import old_names  # noqa: F401
