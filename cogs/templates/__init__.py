"""The /template commands."""
