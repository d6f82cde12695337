"""A round drawn on its table, event by event."""
