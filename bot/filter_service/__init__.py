"""The HTTP service behind `backchannel serve`."""
