"""Builds the shipped model: `python -m training --data DIR`. See docs/model.md."""
