"""SQLite and MongoDB behind the interface in `nudges.tables`."""
