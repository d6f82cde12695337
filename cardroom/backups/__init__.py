"""Backups: the log, and whatever else cannot be derived from it, in one file."""
