"""A channel whose hostile messages are held for a while."""
