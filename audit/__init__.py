"""The append-only log, its signed checkpoints, and findings with their reviews."""
