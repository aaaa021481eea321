"""One card in the mod log for each incident."""
