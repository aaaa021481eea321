"""Gets messages to members and to the mod log, once each."""
