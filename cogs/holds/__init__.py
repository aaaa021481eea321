"""Takes a message out of its channel for a while, and never loses or doubles it."""
