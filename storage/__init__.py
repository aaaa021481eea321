"""SQLite and MongoDB behind the interfaces in `nudges.stores`."""
