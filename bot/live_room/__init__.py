"""The page of `backchannel serve FILE`: viewers comment together, and that feeds the captions."""
