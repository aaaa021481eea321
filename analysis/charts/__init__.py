"""Pictures that are readable at a phone's width."""
