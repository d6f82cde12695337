"""Reads users' files: hand histories, count sheets, slip sheets and the room file."""
